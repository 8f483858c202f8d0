"""Which scores share material: the index, the ties, and the answers. See docs/borrowing.md."""
