"""From notes in time to notation: note values, voices, clefs and engraved pages."""
