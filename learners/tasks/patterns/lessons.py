"""What a person's patterns say of the candidates that the rules propose."""

from collections.abc import Collection, Sequence

import numpy as np

from learners.tasks.patterns.kind import Candidates
from learners.tasks.patterns.kinds import ranked_kinds
from learners.tasks.patterns.metrics import measures_of, overlaps, pattern_measures
from learners.tasks.patterns.music import Music
from learners.tasks.patterns.ranker import Lesson
from scoregraph.arrays import Floats
from scoregraph.model.analysis import Analysis, Pattern
from scoregraph.model.ranges import in_ranges


def lessons_of(
    music: Music, reference: Analysis, kinds: Collection[str] | None = None
) -> list[Lesson]:
    """An annotation has all patterns of the `kinds`, by default of those that it names.

    Among corrections, a candidate is wrong only if it was rejected or lies in a checked passage.
    """
    labelled, complete = reference.of(Pattern), reference.checked is None
    rejected = [x for x in reference.rejected if isinstance(x, Pattern)]
    if kinds is None:
        kinds = {pattern.kind for pattern in (*labelled, *rejected)}
    lessons = []
    for kind in ranked_kinds():
        if kind.name not in kinds and not reference.checked_ranges:
            continue
        found = kind.propose(music)
        right = _overlaps(music, found, [x for x in labelled if x.kind == kind.name])
        refused = _overlaps(music, found, [x for x in rejected if x.kind == kind.name])
        judged = complete | refused.any(axis=1) | in_ranges(found.start, reference.checked_ranges)
        lessons.append(Lesson(kind.name, found.features, right, judged & ~right.any(axis=1)))
    return lessons


def _overlaps(music: Music, found: Candidates, patterns: Sequence[Pattern]) -> Floats:
    if found.note is not None:
        notes = np.array([x.notes[0] for x in patterns if x.notes], dtype=np.int64)
        same: Floats = 1.0 * (found.note[:, None] == notes)
        return same
    spans = measures_of(music.score, found.start, found.end)
    return overlaps(spans, pattern_measures(music.score, patterns))
