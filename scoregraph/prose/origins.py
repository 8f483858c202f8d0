"""Whose some labels are, in words for a caption or a file's header."""

import math
from collections.abc import Iterable, Sequence

from scoregraph.model.analysis import MODAL_RULES, Analysis, Origin, Source
from scoregraph.model.stated import STATED_TASKS

AS_WRITTEN = "as written in the score"
RULES = "rules for modal cadences"
VERBS: dict[Source, str] = {
    "annotation": "annotated",
    "correction": "corrected",
    "model": "predicted",
}
_NAMES = {
    "figures": "Figures",
    "symbols": "Chord symbols",
    "keys": "Keys",
    "harmony": "Harmonies",
    "cadence": "Cadences",
    "form": "Form",
    "motifs": "Motifs",
}


def origins_in_words(origins: Iterable[Origin], task: str = "") -> str:
    """Such as `annotated by Amy Beach and predicted by the model 3f2a`.

    Figures and chord symbols are part of the score, so the file's credit stands in brackets.
    """
    distinct, phrases = list(dict.fromkeys(origins)), []
    for source, verb in VERBS.items():
        own = [origin for origin in distinct if origin.source == source]
        names = dict.fromkeys(x.model if source == "model" else x.author for x in own)
        makers = ", ".join(" ".join(name.split()).rstrip(".") for name in names if name)
        if own and source == "annotation" and task in STATED_TASKS:
            phrases.append(f"{AS_WRITTEN} ({makers})" if makers else AS_WRITTEN)
        elif source == "model" and makers == MODAL_RULES:
            phrases.append(f"found by the {RULES}")
        elif makers:
            phrases.append(f"{verb} by {'the model ' if source == 'model' else ''}{makers}")
        elif own:
            phrases.append(verb)
    return " and ".join(phrases)


def origin_lines(layers: Sequence[Analysis]) -> list[str]:
    """A line for each layer that is drawn in a score, such as `Cadences: predicted`."""
    labelled = (layer for layer in layers if layer.task in _NAMES.keys() - {"motifs"})
    makers = [(x.task, x.origin_of(item)) for x in labelled for item in x.items]
    return task_lines([*makers, *removers(layers)])


def task_lines(origins: Iterable[tuple[str, Origin]]) -> list[str]:
    """Like `origin_lines`, from the task and the origin of each of some labels."""
    distinct = list(dict.fromkeys(origins))
    return [
        f"{name}: {origins_in_words(own, task)}"
        for task, name in _NAMES.items()
        if (own := [origin for its_task, origin in distinct if its_task == task])
    ]


def removers(
    layers: Sequence[Analysis], start: int = 0, end: float = math.inf
) -> list[tuple[str, Origin]]:
    """Who has taken labels away between two times, each with the task."""
    return [
        (layer.task, Origin("correction", removal.author))
        for layer in layers
        for removal in layer.removals
        if start <= removal.onset_ticks < end
    ]
