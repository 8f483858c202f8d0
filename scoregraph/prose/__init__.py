"""Analyses in words: what a label means, what a model went by, and how to cite it."""
