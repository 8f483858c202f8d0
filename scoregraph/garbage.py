"""The garbage collector's settings for Scoregraph's own processes. A library user keeps her own."""

import atexit
import gc


def collect_garbage_seldom() -> None:
    """Search for garbage rarely, and not at all when the process ends.

    Imports and scores make many small objects, and each full search goes through all of torch's.
    """
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
