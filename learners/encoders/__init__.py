"""Encoders: from a batch to a state for each note and each onset."""
