"""Years, names and work numbers as catalogues write them, and when two of them are the same."""
