"""On the path of the workers under test: makes a process die at a chosen point of its work.

A file in `FAULTS` that is named like a function kills the next process which returns from it.
"""

import os
import signal
import sys
from pathlib import Path


def dying_after(module, name):
    real = getattr(module, name)

    def call(*arguments):
        result = real(*arguments)
        if (order := Path(os.environ["FAULTS"]) / name).exists():
            order.unlink()
            os.kill(os.getpid(), signal.SIGKILL)
        return result

    setattr(module, name, call)


if "worker" in sys.orig_argv:
    import graphstore.store
    import ingest.pipeline

    def crashing(file, read=ingest.pipeline.read_content):
        return os.abort() if b"crash the parser" in file.data else read(file)

    ingest.pipeline.read_content = crashing
    dying_after(graphstore.store, "write_music")
    dying_after(graphstore.store, "_put")
