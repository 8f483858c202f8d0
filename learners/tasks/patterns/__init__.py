"""Patterns that musicians have names for. Rules propose them, and a small ranker judges."""
