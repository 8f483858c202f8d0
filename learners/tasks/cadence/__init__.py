"""Cadences and their types."""
