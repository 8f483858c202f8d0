"""Cadences of modal polyphony, which voices make and not chords. Nothing here imports torch."""
