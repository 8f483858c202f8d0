"""A score and its layers, written out in the order of playing. Start at `unfolding.py`."""
