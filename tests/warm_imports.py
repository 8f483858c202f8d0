"""What the process in `warm.py` imports before it forks."""

import os
import warnings
from importlib import import_module

from scoregraph.garbage import collect_garbage_seldom

_SLOW = (
    "api.cli", "api.launch.status", "api.cli.shortcut", "api.conversion", "workers.jobs.ingestion",
    "workers.library.backups.restoring", "graphstore.statistics.tables", "learners.analyze",
    "learners.training.trainer",
)  # fmt: skip

# These two are read at import.
os.environ |= {"GRAPHSTORE_LEAN_DRIVER": "1", "COLUMNS": "200"}
collect_garbage_seldom()
with warnings.catch_warnings(action="ignore"):
    for name in _SLOW:
        import_module(name)
