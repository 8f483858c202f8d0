"""Score formats, one folder each."""

from ingest.formats.detection import read_content

__all__ = ["read_content"]
