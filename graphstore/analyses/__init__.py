"""Analyses in the graph: one `Analysis` node per layer, and one module per kind of item."""
