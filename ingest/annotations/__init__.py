"""Annotation files and labels as layers, one module per format."""
