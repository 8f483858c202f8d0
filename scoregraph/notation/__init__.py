"""From notes in time to notation: note values, layers, MEI and engraved pages."""
