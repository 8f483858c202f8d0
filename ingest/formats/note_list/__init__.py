"""The lists of notes in which BPS-FH and BPS-Motif give their sonatas."""
