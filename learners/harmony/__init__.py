"""Roman numerals and keys."""
