"""Note names and key signatures."""
