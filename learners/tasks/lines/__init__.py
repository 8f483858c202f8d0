"""Monophonic lines through a whole piece."""
