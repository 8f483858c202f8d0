"""A platform on loopback for one benchmark, apart from whatever the shell's settings point at."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

import psutil

from api.launch.platform import Platform
from scoregraph.settings import load_settings

KEPT_SETTINGS = ("SCOREGRAPH_CACHE", "SCOREGRAPH_MAVEN_REPOSITORY")


def run_command(*arguments: object) -> str:
    """Run `scoregraph` with these arguments, as a user does, and return what it prints."""
    command = [sys.executable, "-m", "api", *map(str, arguments)]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


@contextmanager
def own_platform(*, retraining: bool = True) -> Iterator[Platform]:
    """It runs in a temporary home with the default settings, or without scheduled retraining."""
    for name in list(os.environ):
        if name.startswith("SCOREGRAPH_") and name not in KEPT_SETTINGS:
            del os.environ[name]
    if not retraining:
        os.environ["SCOREGRAPH_RETRAIN"] = '{"*": "off"}'
    with tempfile.TemporaryDirectory() as home:
        os.environ["SCOREGRAPH_HOME"] = home
        try:
            run_command("up", "--detach")
            yield Platform(load_settings())
        finally:
            run_command("down")


def processor_seconds(platform: Platform) -> dict[str, float]:
    """Of each service so far, with its children."""
    seconds = {}
    for name, pid in platform.running().items():
        family = [psutil.Process(pid), *psutil.Process(pid).children(recursive=True)]
        seconds[name] = sum(sum(process.cpu_times()[:2]) for process in family)
    return seconds
