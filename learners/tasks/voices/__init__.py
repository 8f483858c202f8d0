"""Voices that may hold chords, with their chords and staves, as in a piano score."""
