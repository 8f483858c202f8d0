"""Pitch arrays: tables with a row for each note head."""
