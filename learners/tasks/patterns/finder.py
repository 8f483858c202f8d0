"""All patterns of a score."""

from collections.abc import Collection, Mapping

from learners.tasks.patterns.imitation import imitations
from learners.tasks.patterns.kinds import ranked_kinds
from learners.tasks.patterns.kinds.suspension import KIND as SUSPENSION
from learners.tasks.patterns.music import Music
from learners.tasks.patterns.outside_notes import outside_notes
from learners.tasks.patterns.part_writing import part_writing
from learners.tasks.patterns.points import points_of_imitation
from learners.tasks.patterns.ranker import Weights, chosen, weights_of
from learners.tasks.patterns.syncopes import suspension_patterns
from learners.tasks.patterns.tendency_notes import unresolved_notes
from scoregraph.model.analysis import Pattern
from scoregraph.model.idioms import PATTERNS_WITHOUT_CHORDS

THRESHOLD, SUSPENSION_THRESHOLD = 0.25, 0.35
"""F1 is expected to peak where the probability is half of it."""


def find_patterns(music: Music, weights: Mapping[str, Weights]) -> list[Pattern]:
    """Those that the music's idiom has, in the order of time."""
    if not music.notes.duration_ticks.any():
        return []
    found = _of_idiom(music, weights)
    return sorted(found, key=lambda pattern: (pattern.onset_ticks, pattern.kind, pattern.notes))


def _of_idiom(music: Music, weights: Mapping[str, Weights]) -> list[Pattern]:
    """Schemata, notes outside a chord and the rules of part-writing are terms of tonal music."""
    if music.idiom in PATTERNS_WITHOUT_CHORDS:
        return _without_chords(music, PATTERNS_WITHOUT_CHORDS[music.idiom])
    return [
        *notes_outside(music, weights),
        *part_writing(music),
        *unresolved_notes(music),
        *imitations(music),
        *ranked_patterns(music, weights),
    ]


def _without_chords(music: Music, kinds: Collection[str]) -> list[Pattern]:
    """A subject comes with its entries."""
    found: list[Pattern] = []
    if "suspension" in kinds:
        found += suspension_patterns(music)
    if "subject" in kinds:
        is_modal = music.idiom == "modal polyphony"
        found += points_of_imitation(music) if is_modal else imitations(music)
    return found


def notes_outside(music: Music, weights: Mapping[str, Weights]) -> list[Pattern]:
    """The ranker has the last word on suspensions, and rules name the other notes."""
    own = weights_of(weights, SUSPENSION.name)
    suspensions = chosen(SUSPENSION, SUSPENSION.propose(music), own, SUSPENSION_THRESHOLD)
    taken = {pattern.notes[0] for pattern in suspensions}
    return suspensions + [x for x in outside_notes(music) if x.notes[0] not in taken]


def ranked_patterns(music: Music, weights: Mapping[str, Weights]) -> list[Pattern]:
    """The sequences and schemata."""
    return [
        pattern
        for kind in ranked_kinds()
        if kind is not SUSPENSION
        for pattern in chosen(kind, kind.propose(music), weights_of(weights, kind.name), THRESHOLD)
    ]
