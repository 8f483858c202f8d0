"""Jumps and tempo marks, which a stored score may gain without becoming another edition."""

from dataclasses import replace

from scoregraph.model.marks import Mark
from scoregraph.model.meter import Jump
from scoregraph.model.score import Score

_USUAL_TIMES = 2


def jumps_of(score: Score) -> dict[int, tuple[tuple[Jump, ...], int]]:
    """By position, the `jumps` and `times` of the measures that have more than a plain repeat."""
    return {
        position: (measure.jumps, measure.times)
        for position, measure in enumerate(score.measures)
        if measure.jumps or measure.times != _USUAL_TIMES
    }


def tempo_marks_of(score: Score) -> list[Mark]:
    """In the order of their times."""
    return [mark for mark in score.marks if mark.kind == "tempo"]


def with_signs_of(stored: Score, read: Score, *, is_own_file: bool) -> Score:
    """A stored score with the jumps and the tempo marks of a file that has the same music.

    Another file gives only the kind that the score lacks. Its own file also puts right what it
    has. No file takes any away, since formats differ in the signs that they can hold.
    """
    if jumps_of(read) and (is_own_file or not jumps_of(stored)):
        pairs = zip(stored.measures, read.measures, strict=True)
        measures = tuple(replace(old, jumps=new.jumps, times=new.times) for old, new in pairs)
        stored = replace(stored, measures=measures)
    tempos, known = tempo_marks_of(read), tempo_marks_of(stored)
    if tempos and tempos != known and (is_own_file or not known):
        others = [mark for mark in stored.marks if mark.kind != "tempo"]
        if others == [mark for mark in read.marks if mark.kind != "tempo"]:
            return replace(stored, marks=read.marks)
        marks = sorted([*tempos, *others], key=lambda mark: mark.onset_ticks)
        stored = replace(stored, marks=tuple(marks))
    return stored


def changed_signs(old: Score, new: Score) -> tuple[str, ...]:
    """The kinds of signs in which two states of a score differ, in words."""
    kinds = {"jumps": jumps_of, "tempo marks": tempo_marks_of}
    return tuple(name for name, signs in kinds.items() if signs(old) != signs(new))
