"""Two editions of one piece: how alike they are, and what of one carries over to the other."""
