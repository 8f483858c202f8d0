"""Where the measures of the original lie in our score.

They are nearly always the same measures, but readers differ over barlines within a measure and
over measures that hold nothing.
"""

from collections.abc import Sequence
from difflib import SequenceMatcher
from itertools import pairwise

import numpy as np

from ingest.drawing.printed.timing import PrintedMeasure
from scoregraph.arrays import Ints
from scoregraph.model.score import Score


def steps_of(score: Score) -> Ints:
    """Each note's line or space: seven to the octave, from C0."""
    tpc, midi = score.notes.tpc, score.notes.midi
    steps: Ints = 7 * ((midi - (tpc + 1) // 7) // 12 - 1) + tpc * 4 % 7
    return steps


def align_measures(printed: Sequence[PrintedMeasure], score: Score, tied: set[object]) -> None:
    """Set the onset and offset of the printed measures, which may be the opening only.

    `tied` has the elements of the heads that a tie leads to.
    """
    theirs, owners = [], []
    for measure in printed:
        struck = [head for head in measure.heads if head.duration and head.element not in tied]
        theirs += [frozenset((round(h.onset * 48), h.step % 7) for h in struck)] * measure.count
        owners += [measure] * measure.count
    ours = _contents(score, len(theirs) + len(theirs) // 8 + 4)
    for index, measure in enumerate(owners[: len(ours)]):
        if measure.abbreviated:
            theirs[index] = ours[index]
    starts = [*(measure.onset_ticks for measure in score.measures), score.duration_ticks]
    onsets: list[int] = []
    for first, last, our_first, our_last in _blocks(theirs, ours):
        # Where the barlines differ, the printed measures go by their own lengths.
        now, same = float(starts[our_first]), last - first == our_last - our_first
        for place, measure in enumerate(owners[first:last]):
            onsets.append(starts[our_first + place] if same else min(round(now), starts[our_last]))
            now += measure.quarters / measure.count * score.ticks_per_quarter
    for measure, onset in reversed(list(zip(owners, onsets, strict=True))):
        measure.onset_ticks = onset
    for measure, following in pairwise(printed):
        measure.offset_ticks = following.onset_ticks
    final = printed[-1]
    final.offset_ticks = final.onset_ticks + round(final.quarters * score.ticks_per_quarter)


def _contents(score: Score, count: int) -> list[frozenset[tuple[int, int]]]:
    """For each of the first measures, the times and letters of the notes that are struck in it."""
    notes = score.notes
    bars = score.locate(notes.onset_ticks).measure_index
    starts = np.array([measure.onset_ticks for measure in score.measures])
    times = np.rint((notes.onset_ticks - starts[bars]) * 48 / score.ticks_per_quarter).astype(int)
    found: list[set[tuple[int, int]]] = [set() for _ in starts[:count]]
    wanted = ~notes.grace & (bars < count)
    for bar, time, letter in np.stack([bars, times, steps_of(score) % 7], 1)[wanted].tolist():
        found[bar].add((time, letter))
    return list(map(frozenset, found))


def _blocks(theirs: Sequence[object], ours: Sequence[object]) -> list[tuple[int, int, int, int]]:
    """Runs of their measures and of ours that hold the same music, without gaps and in order."""
    agree = [a == b for a, b in zip(theirs, ours, strict=False)]
    # A search would be misled by repeated passages, so it is made only if the plain order fails.
    if len(agree) == len(theirs) and (all(agree[-3:]) and sum(agree) > 0.9 * len(agree)):
        return [(0, len(theirs), 0, len(theirs))]
    codes = SequenceMatcher(None, theirs, ours, autojunk=len(ours) > 2000).get_opcodes()
    found = sum(last - first for kind, first, last, _, _ in codes if kind == "equal")
    if len(agree) == len(theirs) and sum(agree) >= found:
        return [(0, len(theirs), 0, len(theirs))]
    return [code[1:] for code in codes]
