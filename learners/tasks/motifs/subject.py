"""The subject of a piece that opens with imitation.

The judges learn from sonatas, and would cut a fugue's subject into its figures. But where one voice
begins and another answers it, the music itself says what its first motif is.
"""

from statistics import median_low

import numpy as np

from learners.tasks.motifs.lines import Lines, Path
from scoregraph.motifs.alignment import Alignment
from scoregraph.motifs.matching import apart, needed_bits

_HEAD, _LONGEST = 7, 40
"""In notes: what the answer is known by, and the limit of a subject."""
_LEAST_SIMILARITY = 0.6


def subject_of(lines: Lines) -> Path | None:
    """The opening line up to the answer, or as far as its later entries follow it."""
    onset, voice = lines.surface.onset_quarters, _opening_line(lines)
    if len(voice) <= _HEAD:
        return None
    answers = [
        entry.path[0]
        for entry in _entries(lines, voice[:_HEAD], _LEAST_SIMILARITY)
        if onset[voice[0]] < onset[entry.path[0]] < onset[voice[-1]]
        and set(entry.path).isdisjoint(voice)
    ]
    if not answers:
        return None
    answer = min(answers)
    is_thin = answer <= 2 * np.searchsorted(voice, answer)  # At most one other voice so far.
    if not is_thin:
        return None
    until = int(onset[list(voice)].searchsorted(onset[answer], side="right"))
    alone = voice[: max(_HEAD, until)]
    ends = [entry.last for entry in _entries(lines, alone, 0)]
    last = median_low(ends or [len(alone) - 1])
    # Notes after the last beat lead on to the counterpoint.
    on_beat = (
        x for x in range(last, max(last - 4, _HEAD - 2), -1) if lines.beat[alone[x]] % 1 == 0
    )
    return alone[: next(on_beat, last) + 1]


def _opening_line(lines: Lines) -> Path:
    """From the highest of the first motivic notes."""
    line = np.flatnonzero(lines.surface.onset_quarters == lines.opening)[-1:].tolist()
    while line and len(line) < _LONGEST and lines.following[line[-1]] >= 0:
        line.append(int(lines.following[line[-1]]))
    return tuple(line)


def _entries(lines: Lines, path: Path, least: float) -> list[Alignment]:
    """The upright matches that start with the head."""
    figure = lines.figure(path)
    found = lines.aligner.align(figure, needed_bits(figure, least))
    entries = (x for x in found if x.first <= 1 and x.last >= _HEAD - 2 and not x.is_inverted)
    return list(apart(sorted(entries, key=lambda x: -x.bits), lines.surface))
