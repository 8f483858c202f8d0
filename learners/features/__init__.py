"""Named features of notes and onsets, as NumPy columns."""
