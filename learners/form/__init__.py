"""Phrases, themes and sections."""
