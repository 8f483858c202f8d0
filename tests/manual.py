"""The examples in the manual and in docstrings, to run them."""

import doctest
import re
import shlex
from pathlib import Path

DOCS = Path(__file__).parents[1] / "docs"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text(), re.DOTALL)


def command(page, containing):
    """The arguments of the page's first `scoregraph` command with that text."""
    lines = (line for block in blocks(page, "sh") for line in block.splitlines())
    return shlex.split(next(line for line in lines if containing in line))[1:]


def run_docstrings(module, **names):
    failed, tried = doctest.testmod(module, extraglobs=names, verbose=False)
    assert tried and not failed
