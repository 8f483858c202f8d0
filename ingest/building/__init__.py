"""What the readers of all formats share: the draft of a score, ties and note values."""
