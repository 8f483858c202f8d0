"""Writing labels into the file that a score was read from.

This lies beside the readers, since only they know at what time each element of a file stands.
"""
