"""Finding, unpacking and decoding files, whatever music is in them."""
