"""All patterns of a score, and the learning of the weights that judge them."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from learners.tasks.patterns.imitation import imitations
from learners.tasks.patterns.kinds import ranked_kinds
from learners.tasks.patterns.metrics import measures_of, overlaps, pattern_measures
from learners.tasks.patterns.music import Music
from learners.tasks.patterns.outside_notes import outside_notes
from learners.tasks.patterns.part_writing import part_writing
from learners.tasks.patterns.ranker import Lesson, Weights, chosen
from learners.tasks.patterns.tendency_notes import unresolved_notes
from scoregraph.model.analysis import Pattern

THRESHOLD = 0.25
"""F1 is expected to peak where the probability is half of it, and these kinds reach about .5."""


def find_patterns(music: Music, weights: Mapping[str, Weights]) -> list[Pattern]:
    """In the order of time. Of the ranked kinds, only those that have weights are sought."""
    if not music.notes.duration_ticks.any():
        return []
    found = [
        *outside_notes(music),
        *part_writing(music),
        *unresolved_notes(music),
        *imitations(music),
        *ranked_patterns(music, weights),
    ]
    return sorted(found, key=lambda pattern: (pattern.onset_ticks, pattern.kind))


def ranked_patterns(music: Music, weights: Mapping[str, Weights]) -> list[Pattern]:
    """The sequences and schemata."""
    kinds = (kind for kind in ranked_kinds() if kind.name in weights)
    return [
        pattern
        for kind in kinds
        for pattern in chosen(kind, kind.propose(music), weights[kind.name], THRESHOLD)
    ]


def lessons_of(music: Music, labelled: Sequence[Pattern], kinds: Collection[str]) -> list[Lesson]:
    """From a score in which all patterns of some `kinds` are labelled."""
    lessons = []
    for kind in (kind for kind in ranked_kinds() if kind.name in kinds):
        found = kind.propose(music)
        true = pattern_measures(music.score, [x for x in labelled if x.kind == kind.name])
        shares = overlaps(measures_of(music.score, found.start, found.end), true)
        lessons.append(Lesson(kind.name, found.features, shares, ~np.any(shares, axis=1)))
    return lessons
