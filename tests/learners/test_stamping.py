"""A layer's stamp covers all the code that makes it."""

import ast
from functools import cache

import pytest

from learners.registry import TASKS, task_entry
from learners.stamping import code_of
from scoregraph import code_hash as hashing
from scoregraph.code_hash import ROOT, code_files, code_hash

WITHOUT_RULES = (
    "errors",
    "files",
    "limits",
    "machine",
    "moved",
    "settings",
    "code_hash",
)


@cache
def imported_files(path):
    names = set()
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom):
            names |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
        elif isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
    names -= {f"scoregraph.{name}" for name in WITHOUT_RULES}
    return {file for name in names if (file := ROOT / f"{name.replace('.', '/')}.py").exists()}


@pytest.mark.parametrize("task", [*TASKS, "composer"])
def test_whatever_a_task_imports_is_part_of_its_stamp(task):
    folder = (ROOT / task_entry(task).location.replace(".", "/")).parent
    reached, waiting = set(), {*folder.rglob("*.py"), ROOT / "learners/predictions.py"}
    while waiting:
        reached.add(path := waiting.pop())
        waiting |= imported_files(path) - reached
    assert reached - set(code_files(code_of(task, spelled=True))) == set()


def test_the_hash_follows_the_text_of_the_files(tmp_path, monkeypatch):
    monkeypatch.setattr(hashing, "ROOT", tmp_path)
    hashes = []
    for rule in ("FIFTH = 7", "FIFTH = 6", "FIFTH = 7"):
        (tmp_path / "rule.py").write_text(rule)
        hashes.append(code_hash.__wrapped__(("*.py",)))
    assert hashes[0] == hashes[2] != hashes[1]
