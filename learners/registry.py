"""The tasks. A new one is a folder beside this file and an entry in `TASKS`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import TYPE_CHECKING, Literal

from scoregraph.errors import InputError

if TYPE_CHECKING:
    from learners.task import Task

View = Literal["spelled", "plain"]
"""What a network sees: `plain` is pitch, time and measures; `spelled` adds names and signatures.

Neither has parts, staves or voices.
"""


@dataclass(frozen=True)
class TaskEntry:
    location: str
    """The `Task` class, imported on demand so that listing tasks needs no torch."""
    view: View
    family: str
    """The role column that says which scores train and test it."""
    uses: tuple[str, ...] = ()
    """Tasks whose results its decoder reads."""
    defaults: Mapping[str, object] = field(default_factory=dict)

    def load(self) -> "type[Task]":
        module, name = self.location.split(":")
        task: type[Task] = getattr(import_module(module), name)
        return task


TASKS = {
    "harmony": TaskEntry("learners.harmony.task:HarmonyTask", "spelled", "tonal"),
    "cadence": TaskEntry("learners.cadence.task:CadenceTask", "spelled", "tonal", ("harmony",)),
    "lines": TaskEntry(
        "learners.lines.task:LinesTask",
        "plain",
        "voices",
        defaults={
            "note_width": 64,
            "late_note_layers": 3,
            "width": 64,
            "onset_blocks": 2,
            "beat_blocks": 3,
            "measure_blocks": 0,
            "span_pooling": False,
            "window": 160,
            "windows": 8,
            "transpose": 4,
            "balance": 0.3,
        },
    ),
}


def task_entry(name: str) -> TaskEntry:
    if name not in TASKS:
        raise InputError(f"There is no task {name!r}. The tasks are {', '.join(TASKS)}.")
    return TASKS[name]
