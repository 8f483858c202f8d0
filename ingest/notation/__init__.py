"""The notation in a score file, as text that Verovio reads."""
