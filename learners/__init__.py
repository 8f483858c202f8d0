"""Scores to analyses: features, networks, training and the shipped weights."""
