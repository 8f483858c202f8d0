"""The library for notebooks and scripts. `scoregraph` offers these names as its own."""

from api.library.analysis import analyze
from api.library.loading import load, load_all, load_annotations
from api.library.result import Result

__all__ = ["Result", "analyze", "load", "load_all", "load_annotations"]
