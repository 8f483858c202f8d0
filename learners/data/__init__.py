"""From scores to tensors: features, windows and batches."""
