"""Finding the material that two scores share, by their notes alone."""
