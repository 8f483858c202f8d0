"""Makes a process die at a chosen point of its work.

A file in `FAULTS` that is named like a function kills the next process which returns from it.
A `train` job that asks to run `until` a file exists does nothing else.
"""

import os
import signal
import time
from pathlib import Path


def dying_after(module, name):
    real = getattr(module, name)

    def call(*arguments, **options):
        result = real(*arguments, **options)
        if (order := Path(os.environ["FAULTS"]) / name).exists():
            order.unlink()
            os.kill(os.getpid(), signal.SIGKILL)
        return result

    setattr(module, name, call)


def install_faults():
    """Call this in a worker before it imports its tasks."""
    import graphstore.batches
    import graphstore.store
    import ingest.reading
    import workers.jobs.training

    def crashing(file, read=ingest.reading.read_content):
        if b"crash the parser" in file.data:
            (Path(os.environ["FAULTS"]) / "crashed").touch()
            os.abort()
        return read(file)

    def training(context, lease, train=workers.jobs.training.run_training):
        if "until" not in lease.job.request:
            return train(context, lease)
        while not Path(lease.job.request["until"]).exists():
            time.sleep(0.05)
        context.jobs.finish(lease.job.id, lease.owner, {})

    workers.jobs.training.run_training = training
    ingest.reading.read_content = crashing
    dying_after(graphstore.batches, "create_score")
    dying_after(graphstore.store, "_finish")
