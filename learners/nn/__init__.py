"""The encoder of the shipped models and its blocks, one per file."""
