"""Scores in the graph: their music, and their place in the catalogue."""
