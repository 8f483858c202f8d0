"""Scores and analyses in Neo4j. All Cypher that the product sends is in this package."""

import os
import sys

LEAN_VARIABLE = "GRAPHSTORE_LEAN_DRIVER"
"""Set in Scoregraph's own processes, which never ask the driver for data frames.

The driver imports pandas and pyarrow where they are installed, which costs a second and 80 MB.
"""

if os.environ.get(LEAN_VARIABLE):
    _hidden = [name for name in ("pandas", "pyarrow") if name not in sys.modules]
    sys.modules.update(dict.fromkeys(_hidden))  # type: ignore[arg-type]
    try:
        import neo4j  # noqa: F401
    finally:
        for _name in _hidden:
            del sys.modules[_name]
