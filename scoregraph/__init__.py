"""The music itself: scores, analyses, pitch and chord theory, note relations and writers."""

__version__ = "0.1.0"
