"""Pitches, keys, chords and the ways to name them."""
