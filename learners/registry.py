"""The tasks. A new one is a folder in `tasks/` and an entry in `TASKS`."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pkgutil import resolve_name
from typing import Any, Literal

from scoregraph.errors import InputError
from scoregraph.model.idioms import WITHHELD, Idiom
from scoregraph.model.notated import NOTATED_TASKS
from scoregraph.model.patterns import BASIS
from scoregraph.model.stated import STATED_TASKS

View = Literal["spelled", "plain", "classes"]
"""What a network sees: `plain` is pitch, time and measures; `spelled` adds names and signatures.

`classes` is `plain` with the octaves folded together. None has parts, staves or voices.
"""


@dataclass(frozen=True)
class TaskEntry:
    """What must be known of a task before its code is imported."""

    location: str
    """The `Task` class, imported on demand so that listing tasks needs no torch."""
    view: View
    family: str
    """The role column that says which scores train and test it."""
    uses: tuple[str, ...] = ()
    """Tasks whose results its decoder reads."""
    defaults: Mapping[str, object] = field(default_factory=dict)
    downstream_families: tuple[str, ...] = ()
    """Other families whose models work on its results, so that it must not see their test works."""
    feature_tasks: tuple[str, ...] = ()
    """Tasks whose results are among its network's features."""
    label: str = ""
    """The piece label that it learns, if it is that kind of task."""
    side_tasks: tuple[str, ...] = ()
    """Tasks whose labels it learns something from too, where a piece has them."""
    rules: bool = False
    """Whether it is a `RuleTask`, which has no encoder."""

    def load(self) -> type[Any]:
        """The subclass of `learners.task.Task`."""
        found = resolve_name(self.location)
        task: type[Any] = found(self.label) if self.label else found
        return task


_LINKING = {
    "voice_features": True, "note_width": 64, "note_layers": 1, "late_note_layers": 3, "width": 64,
    "onset_blocks": 2, "beat_blocks": 3, "measure_blocks": 0, "span_pooling": False,
    "window": 128, "windows": 8, "transpose": 4, "balance": 0.3, "rate": 0.006,
}  # fmt: skip
_SPELLING = {
    "note_width": 32, "note_layers": 1, "late_note_layers": 1, "width": 80, "onset_blocks": 2,
    "beat_blocks": 3, "measure_blocks": 4, "span_pooling": False, "window": 400, "windows": 6,
    "transpose": 1, "rate": 0.006, "signature_order": True,
}  # fmt: skip
_FORM = {
    "form_features": True, "note_width": 16, "note_layers": 0, "width": 48, "onset_blocks": 2,
    "beat_blocks": 4, "measure_blocks": 4, "span_pooling": False, "window": 400, "windows": 8,
    "jitter": True, "dropout": 0.1, "blur": 0.3, "weight_decay": 1.0, "balance": 0.65,
    "rate": 0.006, "minutes": 3,
}  # fmt: skip
_MOTIFS = {
    "motif_features": True, "note_width": 32, "note_layers": 1, "late_note_layers": 1, "width": 24,
    "onset_blocks": 2, "beat_blocks": 0, "measure_blocks": 0, "span_pooling": False, "window": 64,
    "windows": 16, "transpose": 6, "jitter": True, "variants": 2, "dropout": 0.1, "blur": 0.5,
    "hide_convention": 0.8, "optimizer": "adamw", "rate": 0.01, "weight_decay": 0.5, "folds": 4,
    "minutes": 0.2,
}  # fmt: skip
_LABEL = {
    "note_width": 32, "note_layers": 2, "width": 48, "onset_blocks": 2, "beat_blocks": 2,
    "measure_blocks": 0, "span_pooling": False, "window": 96, "windows": 16, "dropout": 0.1,
    "blur": 0.1, "weight_decay": 0.7, "by_length": False, "rate": 0.006, "minutes": 3,
    "patterns": True,
}  # fmt: skip

TASKS = {
    "harmony": TaskEntry(
        "learners.tasks.harmony.task:HarmonyTask", "spelled", "tonal", side_tasks=("form",)
    ),
    "cadence": TaskEntry(
        "learners.tasks.cadence.task:CadenceTask", "spelled", "tonal", uses=("harmony",)
    ),
    "lines": TaskEntry("learners.tasks.lines.task:LinesTask", "plain", "voices", defaults=_LINKING),
    "staves": TaskEntry(
        "learners.tasks.voices.staves:StavesTask", "plain", "voices", defaults=_LINKING
    ),
    "chords": TaskEntry(
        "learners.tasks.voices.chords:ChordsTask", "plain", "voices", defaults=_LINKING
    ),
    "voices": TaskEntry(
        "learners.tasks.voices.task:VoicesTask",
        "plain",
        "voices",
        uses=("chords", "staves"),
        defaults=_LINKING,
    ),
    "spelling": TaskEntry(
        "learners.tasks.spelling.task:SpellingTask",
        "classes",
        "spelling",
        defaults=_SPELLING,
        downstream_families=("tonal",),
    ),
    "form": TaskEntry(
        "learners.tasks.form.task:FormTask",
        "spelled",
        "form",
        uses=("cadence",),
        defaults=_FORM,
        feature_tasks=("harmony", "cadence"),
    ),
    "patterns": TaskEntry(
        "learners.tasks.patterns.task:PatternsTask",
        "spelled",
        "form",
        uses=BASIS,
        side_tasks=BASIS,
        rules=True,
    ),
    "motifs": TaskEntry(
        "learners.tasks.motifs.task:MotifsTask", "plain", "motifs", defaults=_MOTIFS
    ),
}


ON_REQUEST = ("composer", "difficulty")
"""Their models know a few composers or one piano method, and would answer for any music."""

BY_PRODUCTS = {"keys": "harmony"}
"""The tasks that have no model of their own, each with the task whose model answers them."""


def runs_by_default(task: str, *, spelled: bool, idiom: Idiom = "tonal") -> bool:
    """Whether a task's model runs unasked.

    It does not where a score's file states the answer, or where the music has none.
    """
    is_stated = spelled and task in NOTATED_TASKS
    return task not in ON_REQUEST and task not in WITHHELD[idiom] and not is_stated


def model_task(task: str) -> str:
    """The task whose model answers this one, which is mostly itself."""
    return BY_PRODUCTS.get(task, task)


def answered_tasks(modelled: Collection[str]) -> list[str]:
    """The tasks that have a model, and after them those that these models answer too."""
    return [*modelled, *(task for task, source in BY_PRODUCTS.items() if source in modelled)]


def default_tasks(modelled: Collection[str], *, spelled: bool, idiom: Idiom) -> list[str]:
    """What the models of these tasks make unasked of a score."""
    answered = answered_tasks(modelled)
    return [task for task in answered if runs_by_default(task, spelled=spelled, idiom=idiom)]


def task_entry(name: str) -> TaskEntry:
    """Any name that is not in `TASKS` is that of a piece label."""
    if name in TASKS:
        return TASKS[name]
    if name in BY_PRODUCTS:
        raise InputError(f"The task {name} has no model of its own: use {BY_PRODUCTS[name]}.")
    if name in STATED_TASKS:
        raise InputError(f"There is no model for {name}. They come from a score or from a person.")
    if not re.fullmatch(r"\w[\w -]{0,60}", name):
        raise InputError(f"{name!r} is none of {', '.join(TASKS)}, and no name of a piece label.")
    return TaskEntry(
        "learners.tasks.classify.task:task_for", "spelled", "classify", defaults=_LABEL, label=name
    )


def input_tasks(name: str, *, spelled: bool) -> set[str]:
    """The tasks whose results go into a task's, directly or through others.

    For a score that is not `spelled`, such as MIDI, note names come from the spelling task.
    """
    if name in BY_PRODUCTS:
        return {BY_PRODUCTS[name], *input_tasks(BY_PRODUCTS[name], spelled=spelled)}
    entry = task_entry(name)
    direct = {*entry.uses, *entry.feature_tasks}
    if entry.view == "spelled" and not spelled:
        direct.add("spelling")
    return direct.union(*(input_tasks(task, spelled=spelled) for task in direct))
