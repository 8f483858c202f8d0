"""A score and what is said about it: notes, measures, relations, analyses and corrections."""
