"""Public collections of scores: which there are, and downloading one with git."""
