"""The rests, signs, lyrics and tempo marks of a score, for each time that they are played."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ingest.tempo.changes import tempo_changes
from ingest.unfolding.holding import after_jumps
from ingest.unfolding.notes import PlayedNotes
from ingest.unfolding.path import Path
from scoregraph.errors import InputError
from scoregraph.limits import MAX_MARKS
from scoregraph.model.marks import Mark

_LEVEL = re.compile(r"p+|f+|m[pf]")
"""A dynamic that holds, unlike an accent."""


def played_marks(path: Path, played: PlayedNotes) -> tuple[Mark, ...]:
    """By their times. After a jump back, the tempo and dynamics of that place are restated."""
    score, times_played = path.score, Counter(path.positions)
    onsets = np.array([mark.onset_ticks for mark in score.marks], dtype=np.int64)
    by_measure: dict[int, list[Mark]] = defaultdict(list)
    for mark, position in zip(
        score.marks, score.locate(onsets).measure_index.tolist(), strict=True
    ):
        by_measure[position].append(mark)
    if sum(len(own) * times_played[position] for position, own in by_measure.items()) > MAX_MARKS:
        raise InputError(
            f"unfolded, the score has more than {MAX_MARKS:,} rests and signs. "
            "Export it as it is written."
        )
    verses = _verses_for_passes(by_measure, times_played)
    marks, sweep, before = [*_tempos(path), *_dynamics(path)], -1, len(score.measures)
    for position, shift, turn in zip(path.positions, path.shifts, path.passes, strict=True):
        sweep += position <= before
        notes, before = played.by_sweep[sweep], position
        for mark in by_measure.get(position, ()):
            if mark.kind == "lyric" and (position, mark.part, mark.staff) in verses:
                if (mark.verse or 1) != turn:
                    continue
                mark = replace(mark, verse=1)
            note = None if mark.note is None else notes.get(mark.note)
            marks.append(replace(mark, onset_ticks=mark.onset_ticks + shift, note=note))
    return tuple(sorted(marks, key=lambda mark: mark.onset_ticks))


def _verses_for_passes(
    by_measure: dict[int, list[Mark]], times_played: Counter[int]
) -> set[tuple[int, int, int]]:
    """The measures, with part and staff, that have a verse for each time that they are sung.

    A staff that has several verses outside the repeats too is a strophic song's, and keeps them.
    """
    verses: dict[tuple[int, int, int], set[int]] = defaultdict(set)
    for position, marks in by_measure.items():
        for mark in (mark for mark in marks if mark.kind == "lyric"):
            verses[position, mark.part, mark.staff].add(mark.verse or 1)
    strophic = {place[1:] for place, own in verses.items() if len(own) > times_played[place[0]]}
    return {
        place
        for place, own in verses.items()
        if place[1:] not in strophic and max(own) == times_played[place[0]]
    }


def _tempos(path: Path) -> Iterator[Mark]:
    texts = {mark.onset_ticks: mark.text for mark in path.score.marks if mark.kind == "tempo"}
    changes = [(ticks, (texts.get(ticks, ""), rate)) for ticks, rate in tempo_changes(path.score)]
    for place, tempo in after_jumps(path, changes):
        text, rate = tempo or ("Tempo I", None)
        yield Mark("tempo", _onset(path, place), 0, 0, 1, 1, text, quarters_per_minute=rate)


def _dynamics(path: Path) -> Iterator[Mark]:
    staves: dict[tuple[int, int], list[tuple[int, str]]] = defaultdict(list)
    for mark in _levels(path.score.marks):
        staves[mark.part, mark.staff].append((mark.onset_ticks, mark.text))
    for (part, staff), changes in staves.items():
        for place, text in after_jumps(path, changes):
            if text:
                yield Mark("dynamic", _onset(path, place), 0, part, staff, 1, text)


def _levels(marks: Sequence[Mark]) -> list[Mark]:
    levels = (mark for mark in marks if mark.kind == "dynamic" and _LEVEL.fullmatch(mark.text))
    return sorted(levels, key=lambda mark: mark.onset_ticks)


def _onset(path: Path, place: int) -> int:
    return path.score.measures[path.positions[place]].onset_ticks + path.shifts[place]
