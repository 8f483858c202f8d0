"""Figures: where one comes in a score, and how one occurrence differs from another."""
