"""Scores that other libraries hold in memory."""
