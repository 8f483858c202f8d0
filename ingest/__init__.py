"""Files to scores and their annotations, one module per format."""

from ingest.reader import read, read_all, read_annotations
from ingest.reading import Reading
from ingest.sources import SourceFile

__all__ = ["Reading", "SourceFile", "read", "read_all", "read_annotations"]
