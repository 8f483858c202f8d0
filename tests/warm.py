"""The `scoregraph` command in a fork of a process that has done the slow imports already.

A new interpreter takes a second to import the platform, and five more for the models. The tests
run hundreds of commands. Each still has a process, an environment and output streams of its own.
"""

import multiprocessing
import os
import subprocess
import sys
import tempfile
from pathlib import Path

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(["tests.warm_imports"])


def run_command(arguments, *, env, cwd, input, timeout):
    """Like `subprocess.run` with captured text."""
    with tempfile.TemporaryDirectory() as folder:
        streams = [Path(folder, name) for name in ("in", "out", "error")]
        for stream, text in zip(streams, (input or "", "", ""), strict=True):
            stream.write_text(text)
        process = _FORKS.Process(target=_be_the_command, args=(arguments, env, cwd, streams))
        process.start()
        process.join(timeout)
        if process.is_alive():
            process.kill()
            raise subprocess.TimeoutExpired(arguments, timeout)
        output, errors = (stream.read_text() for stream in streams[1:])
    return subprocess.CompletedProcess(arguments, process.exitcode, output, errors)


def _be_the_command(arguments, environment, folder, streams):
    from api.cli import main

    os.environ.clear()
    os.environ.update(environment)
    os.chdir(folder)
    for number, stream in enumerate(streams):
        os.dup2(os.open(stream, os.O_RDWR), number)
    sys.stdin, sys.argv = os.fdopen(0), ["scoregraph", *arguments]
    main()
