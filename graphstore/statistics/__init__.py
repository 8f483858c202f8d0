"""Shares of labels across the library, with intervals. It reads the columns of `search`."""
