"""Scores to analyses: features, networks, training and the shipped weights."""

import os

# torch's threads wait for each other by spinning, which is many times slower as soon as Neo4j or
# another worker wants a core. This must be set before torch is imported.
os.environ.setdefault("GOMP_SPINCOUNT", "3000")
