"""Title, composer, date and numbers of a score, from wherever its files have them."""
