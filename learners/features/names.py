"""The names of the features in each group, in the order of their columns."""

from collections.abc import Callable
from functools import cache

from learners.features.basic import Columns, note_features, onset_features
from learners.features.cadence import cadence_features
from learners.features.outline import outline_features
from learners.features.texture import Texture, texture_of
from scoregraph.model.meter import Measure
from scoregraph.model.notes import Note, Notes
from scoregraph.model.score import Part, Score, assemble

_GROUPS: dict[str, Callable[[Score, Texture], Columns]] = {
    "note": note_features,
    "onset": onset_features,
    "cadence": cadence_features,
    "outline": lambda score, _: outline_features(score, score.notes.onset_ticks),
}


def example_score() -> Score:
    """Two measures in which the notes have each of the four relations."""
    notes = [Note(0, 2, 48, 0), Note(0, 1, 64, 4), Note(1, 1, 67, 1), Note(4, 4, 60, 0)]
    measures = [Measure("1", 0, 4), Measure("2", 4, 4)]
    return assemble(1, Notes.from_rows(notes), measures, [Part("P1")])


@cache
def feature_names(group: str) -> tuple[str, ...]:
    """Of `note`, `onset`, `cadence` or `outline`. Each name stands once, where it is computed.

    >>> feature_names("note")[:2]
    ('height', 'duration')
    """
    score = example_score()
    return tuple(_GROUPS[group](score, texture_of(score.notes)))
