"""Network layers, one per file."""
