"""The tasks. A new one is a folder beside this file and an entry in `TASKS`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import TYPE_CHECKING, Literal

from scoregraph.errors import InputError

if TYPE_CHECKING:
    from learners.task import Task

View = Literal["spelled", "plain", "classes"]
"""What a network sees: `plain` is pitch, time and measures; `spelled` adds names and signatures.

`classes` is `plain` with the octaves folded together. None has parts, staves or voices.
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
    serves: tuple[str, ...] = ()
    """Other families whose models work on its results, so that it must not see their test works."""

    def load(self) -> "type[Task]":
        module, name = self.location.split(":")
        task: type[Task] = getattr(import_module(module), name)
        return task


_LINKING = {
    "voice_features": True, "note_width": 64, "note_layers": 1, "late_note_layers": 3, "width": 64,
    "onset_blocks": 2, "beat_blocks": 3, "measure_blocks": 0, "span_pooling": False,
    "window": 128, "windows": 8, "transpose": 4, "balance": 0.3, "rate": 0.006,
}  # fmt: skip
_SPELLING = {
    "note_width": 32, "note_layers": 1, "late_note_layers": 1, "width": 80, "onset_blocks": 2,
    "beat_blocks": 3, "measure_blocks": 4, "span_pooling": False, "window": 400, "windows": 6,
    "transpose": 1, "rate": 0.006,
}  # fmt: skip

TASKS = {
    "harmony": TaskEntry("learners.harmony.task:HarmonyTask", "spelled", "tonal"),
    "cadence": TaskEntry("learners.cadence.task:CadenceTask", "spelled", "tonal", ("harmony",)),
    "lines": TaskEntry("learners.lines.task:LinesTask", "plain", "voices", (), _LINKING),
    "staves": TaskEntry("learners.voices.staves:StavesTask", "plain", "voices", (), _LINKING),
    "chords": TaskEntry("learners.voices.chords:ChordsTask", "plain", "voices", (), _LINKING),
    "voices": TaskEntry(
        "learners.voices.task:VoicesTask", "plain", "voices", ("chords", "staves"), _LINKING
    ),
    "spelling": TaskEntry(
        "learners.spelling.task:SpellingTask", "classes", "spelling", (), _SPELLING, ("tonal",)
    ),
}


def task_entry(name: str) -> TaskEntry:
    if name not in TASKS:
        raise InputError(f"There is no task {name!r}. The tasks are {', '.join(TASKS)}.")
    return TASKS[name]
