"""A piece as it sounds the second time through, when its first endings are left out.

A cadence often arrives on the first note of an ending. On the page, the second ending follows the
first, so the voices that lead to its arrival are not the ones next to it.
"""

from dataclasses import dataclass, replace
from itertools import groupby, pairwise

import numpy as np

from learners.tasks.modal.clausulae import Clausula
from learners.tasks.patterns.music import Music
from scoregraph.arrays import Bools, Ints
from scoregraph.model.analysis import Link
from scoregraph.model.score import Score


@dataclass(frozen=True, eq=False)
class SecondTime:
    """The music without its first endings, and the way back to the score."""

    music: Music
    written: Score
    written_note: Ints
    """For each of the music's notes, its position in the written score."""
    skipped: Bools
    """For each written measure, whether it is left out."""
    skipped_ticks: Ints
    """For each of the music's measures, how much has been left out before it."""

    def as_written(self, clausula: Clausula) -> Clausula:
        """With the time and the notes that it has in the written score."""
        ticks = clausula.ticks + self.skipped_ticks[_measure(self.music.score, clausula.ticks)]
        roles = {role: int(self.written_note[note]) for role, note in clausula.roles.items()}
        return replace(clausula, ticks=int(ticks), roles=roles)

    def is_in_last_ending(self, written_ticks: int) -> bool:
        """Whether a time lies in an ending that is sung now, or in the measure after the repeat."""
        index = _measure(self.written, written_ticks)
        follows_repeat = index > 0 and self.skipped[index - 1]
        is_ending = self.written.measures[index].ending or follows_repeat
        return bool(is_ending and not self.skipped[index])


def second_time(music: Music) -> SecondTime | None:
    """None for a piece that has no first ending."""
    score, skipped = music.score, _first_endings(music.score)
    if not skipped.any():
        return None
    starts = np.array([0, *(measure.offset_ticks for measure in score.measures)])
    new_starts = np.concatenate([[0], np.cumsum(np.diff(starts) * ~skipped)])

    def moved(ticks: Ints) -> Ints:
        earlier: Ints = np.rint(np.interp(ticks, starts, new_starts)).astype(np.int64)
        return earlier

    kept = np.flatnonzero(~skipped[score.locate(score.notes.onset_ticks).measure_index])
    notes = score.notes.take(kept)
    if not notes.duration_ticks.any():
        return None
    onsets, offsets = moved(notes.onset_ticks), moved(notes.offset_ticks)
    bars = np.flatnonzero(~skipped)
    shorter = replace(
        score,
        notes=replace(notes, onset_ticks=onsets, duration_ticks=offsets - onsets),
        measures=tuple(replace(score.measures[x], onset_ticks=int(new_starts[x])) for x in bars),
        marks=(),
    )
    strands = (kept.searchsorted(own[np.isin(own, kept)]) for own in music.voices.strands)
    lines = [Link(*pair) for strand in strands for pair in pairwise(strand.tolist())]
    again = Music(shorter, {"lines": lines})
    return SecondTime(again, score, kept, skipped, (starts - new_starts)[bars])


def _measure(score: Score, ticks: int) -> int:
    return int(score.locate(np.array([ticks])).measure_index[0])


def _first_endings(score: Score) -> Bools:
    """Per measure. They run up to the repeat sign, however the file numbers them."""
    measures = score.measures
    skipped = np.zeros(len(measures), dtype=bool)
    for is_ending, group in groupby(range(len(measures)), lambda x: bool(measures[x].ending)):
        run = list(group)
        repeats = [index for index in run if measures[index].repeat_end]
        if is_ending and repeats:
            skipped[run[0] : repeats[-1] + 1] = True
    return skipped
