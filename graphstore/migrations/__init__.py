"""The steps that bring an older store to the current format. Each is safe to run twice."""
