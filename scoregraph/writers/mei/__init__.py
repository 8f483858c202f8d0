"""MEI, from the notation that is rebuilt from a score's notes."""

from scoregraph.writers.mei.document import to_mei

__all__ = ["to_mei"]
