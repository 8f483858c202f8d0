"""Notes outside the chord against the figures in DCML's labels, such as the 4 of V(4).

A figure names a note that stands for a chord tone when the label starts. It is a suspension if that
note sounded just before and is to fall, a retardation if it is to rise, and else an appoggiatura.
"""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from learners.metrics import match_counts
from learners.piece import Piece
from learners.tasks.patterns.kinds.suspension import KIND
from learners.tasks.patterns.music import Music, letter_of
from learners.tasks.patterns.ranker import Lesson
from scoregraph.model.analysis import Harmony, Pattern

KINDS = ("suspension", "retardation", "appoggiatura")
MEASURES = (*KINDS, "pedal", "suspension, without six-fours", "any figure")
_FIGURE = re.compile(r"([-+^v]?)([#b]*)(1[0-4]|[1-9])")
_CHORD_TONES = (1, 3, 5, 8, 10, 12)


def labelled_notes(music: Music, harmonies: Sequence[Harmony]) -> list[Pattern]:
    """Each with its one note. The two of a cadential six-four have the detail `64`."""
    found = []
    for harmony in harmonies:
        at = int(music.slice_at(np.array([harmony.onset_ticks]))[0])
        earlier = music.notes.midi[music.sounding_in(at - 1)]
        for sign, accidental, figure in _FIGURE.findall(harmony.all_changes):
            if sign in ("+", "-") or int(figure) in _CHORD_TONES:
                continue
            rises = sign == "^" or (sign != "v" and ("#" in accidental or int(figure) % 7 == 0))
            letter = (4 * harmony.chord.root + int(figure) - 1) % 7
            notes = [x for x in music.sounding_in(at) if letter_of(music.notes.tpc[x]) == letter]
            held = [note for note in notes if music.notes.midi[note] in earlier]
            kind = "appoggiatura" if not held else "retardation" if rises else "suspension"
            detail = "64" if harmony.six_four and figure in "64" else ""
            place = (harmony.onset_ticks, harmony.duration_ticks)
            found += [Pattern(kind, *place, (note,), detail=detail) for note in held or notes]
    return found


def annotated_harmonies(piece: Piece) -> list[Harmony]:
    return [x for layer in piece.readings("harmony")[:1] for x in layer.of(Harmony)]


def _events(
    music: Music, patterns: Iterable[Pattern], kinds: Sequence[str]
) -> set[tuple[int, int]]:
    own = (pattern for pattern in patterns if pattern.kind in kinds)
    return {(x.onset_ticks, int(letter_of(music.notes.tpc[x.notes[0]]))) for x in own}


def lesson_of(music: Music, harmonies: Sequence[Harmony]) -> Lesson:
    """Which candidates are labelled suspensions."""
    true, found = _events(music, labelled_notes(music, harmonies), KINDS[:1]), KIND.propose(music)
    events = zip(found.start.tolist(), letter_of(music.notes.tpc[found.note]).tolist(), strict=True)
    right = np.array([event in true for event in events], dtype=bool)
    return Lesson(
        KIND.name,
        found.features,
        1.0 * (np.arange(len(right))[:, None] == np.flatnonzero(right)),
        ~right,
    )


def figure_counts(
    music: Music, harmonies: Sequence[Harmony], found: Sequence[Pattern]
) -> Counter[str]:
    """A find is right if a figure has its kind, time and letter. Doubled notes count once.

    A pedal is right if the label at its time has that pedal point.
    """
    true = labelled_notes(music, harmonies)
    counts = match_counts("any figure", _events(music, true, KINDS), _events(music, found, KINDS))
    for kind in KINDS:
        counts.update(
            match_counts(kind, _events(music, true, [kind]), _events(music, found, [kind]))
        )
    six_fours = _events(music, (pattern for pattern in true if pattern.detail), KINDS)
    others = (_events(music, patterns, KINDS[:1]) - six_fours for patterns in (true, found))
    counts.update(match_counts("suspension, without six-fours", *others))
    pedals = [x for x in harmonies if x.pedal is not None and x.pedal not in x.chord.tones]
    counts["pedal true"] += len(pedals)
    for pedal in (pattern for pattern in found if pattern.kind == "pedal"):
        under = (x for x in pedals if x.onset_ticks <= pedal.onset_ticks < x.offset_ticks)
        counts["pedal found"] += 1
        counts["pedal hits"] += any(x.pedal == music.notes.tpc[pedal.notes[0]] for x in under)
    return counts
