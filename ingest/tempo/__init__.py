"""What tempo marks mean: their words, the opening tempo, and the changes."""
