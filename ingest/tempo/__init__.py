"""The tempo at which a score opens, as its file states it."""
