"""The `scoregraph` command in a fork of a process that has done the slow imports already.

A new interpreter takes a second to import the platform, and five more for the models. The tests
run hundreds of commands. Each still has a process, an environment and output streams of its own.
"""

import multiprocessing
import os
import runpy
import signal
import subprocess
import sys
import tempfile
from contextlib import contextmanager, suppress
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


@contextmanager
def run_service(name, *, env, cwd, log, prepare=None):
    """`scoregraph serve NAME`, as a process whose whole group is killed at the end.

    That process calls `prepare` first.
    """
    log.touch()
    process = _FORKS.Process(target=_be_the_service, args=(name, env, cwd, log, prepare))
    process.start()
    try:
        yield process
    finally:
        process.kill()
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.join()


def _be_the_service(name, environment, folder, log, prepare):
    os.setsid()
    # A new program would lose the imports, and each process of its pool would load the models'.
    os.execvpe = _run_module_in_place
    if prepare:
        prepare()
    _be_the_command(["serve", name], environment, folder, [os.devnull, os.devnull, log])


def _run_module_in_place(program, command, environment):
    os.environ.update(environment)
    sys.argv = command[command.index("-m") + 1 :]
    runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)


def _be_the_command(arguments, environment, folder, streams):
    from api.cli import main

    os.environ.clear()
    os.environ.update(environment)
    os.chdir(folder)
    for number, stream in enumerate(streams):
        os.dup2(os.open(stream, os.O_RDWR), number)
    sys.stdin, sys.argv = os.fdopen(0), ["scoregraph", *arguments]
    main()
