"""One folder per task: its targets, head, decoder and metrics."""
