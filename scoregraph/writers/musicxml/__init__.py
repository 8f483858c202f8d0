"""MusicXML, from the notation that is rebuilt from a score's notes."""

from scoregraph.writers.musicxml.document import to_musicxml

__all__ = ["to_musicxml"]
