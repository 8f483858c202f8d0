"""Match files, which align a score with a performance."""
