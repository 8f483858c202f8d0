"""Whatever was released still imports, by its old path and with its old arguments."""

import inspect
import re
import subprocess
import sys
from functools import reduce
from importlib import import_module
from pathlib import Path

import pytest

from learners.designs import DESIGNS
from learners.registry import TASKS, TaskEntry
from scoregraph import moved
from scoregraph.moved import locate

ROOT = Path(__file__).parents[2]
PACKAGES = ("scoregraph", "ingest", "graphstore", "learners", "workers", "api")
RELEASED = {
    module: names.split("\n  ")[1:]
    for module, names in re.findall(
        r"(?m)^([\w.]+)((?:\n  .*)*)", Path(__file__).with_name("names.txt").read_text()
    )
}
RELEASED_IN_STRINGS = [
    "api.cli:main",
    "api.web.app:serve",
    "graphstore.cypher.runner:main",
    "learners.cadence.task:CadenceTask",
    "learners.classify.task:task_for",
    "learners.form.task:FormTask",
    "learners.harmony.task:HarmonyTask",
    "learners.lines.task:LinesTask",
    "learners.spelling.task:SpellingTask",
    "learners.voices.chords:ChordsTask",
    "learners.voices.staves:StavesTask",
    "learners.voices.task:VoicesTask",
    "workers.file_transport:Transport",
    "workers.tasks:app",
]


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """Importing the Celery application opens the broker's folder."""
    monkeypatch.setenv("SCOREGRAPH_HOME", str(tmp_path))


@pytest.mark.parametrize("path", RELEASED)
def test_a_released_module_has_its_names_and_they_take_their_arguments(path):
    module = import_module(path)
    for line in RELEASED[path]:
        name, _, arguments = line.removesuffix(")").partition("(")
        found = reduce(getattr, name.split("."), module)
        # `TaskEntry` has a test of its own, and `collate` is what builds a `Batch`.
        if not arguments or name in ("Batch", "TaskEntry"):
            continue
        # A route's function gets its arguments from FastAPI, by their types.
        released = arguments.replace("shelf", "cache").split(", ")
        assert _takes(found, released), line


def _takes(function, released):
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    positional = [p.name for p in parameters if p.kind == p.POSITIONAL_OR_KEYWORD]
    kept = [name for name in released if name in positional]
    return set(released) <= {p.name for p in parameters} and positional[: len(kept)] == kept


def test_an_old_path_gives_the_very_module_that_has_the_new_one():
    assert len(RELEASED) > 250
    assert set(moved.MODULES) | set(moved.PACKAGES) <= set(RELEASED)
    for old, new in moved.MODULES.items():
        assert import_module(old) is import_module(new)
        assert import_module(old).__name__ == new


@pytest.mark.parametrize(
    "statement",
    [
        "import scoregraph.score; scoregraph.score.Score",
        "from scoregraph import pitch",
        "from ingest.kern import read_kern",
        "from graphstore.layers import lifecycle",
        "from learners.harmony import viterbi",
        "import workers.artifacts",
        "from api.web.shelf import Shelf",
    ],
)
def test_an_old_path_may_be_the_first_import_of_a_process(statement):
    assert subprocess.run([sys.executable, "-c", statement]).returncode == 0


def test_the_paths_that_are_held_in_strings_lead_somewhere():
    sources = [ROOT / "pyproject.toml", *(p for d in PACKAGES for p in (ROOT / d).rglob("*.py"))]
    pattern = rf'"((?:{"|".join(PACKAGES)})(?:\.\w+)+:\w+)"'
    held = {found for path in sources for found in re.findall(pattern, path.read_text())}
    assert held >= {entry.location for entry in TASKS.values()}
    assert held >= {location for designs in DESIGNS.values() for location in designs.values()}
    for location in [*held, *RELEASED_IN_STRINGS]:
        assert locate(location) is not None


def test_renamed_arguments_and_attributes_answer_to_their_released_names():
    entry = TaskEntry("learners.form.task:FormTask", "spelled", "form", hears=("a",), serves=("b",))
    assert (entry.feature_tasks, entry.downstream_families) == (("a",), ("b",))
    assert (entry.hears, entry.serves, entry.load().name) == (("a",), ("b",), "form")


def test_a_task_that_overrides_a_released_method_is_still_asked():
    class Mine(TASKS["form"].load()):
        @classmethod
        def survey(cls, cases, config):
            return super().survey(cases, config) | {"mine": True}

    assert Mine.build_vocabulary([], None) == {"mine": True}
