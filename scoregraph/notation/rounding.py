"""The notes of MIDI as notation can show them."""

from bisect import bisect_left

import numpy as np

from scoregraph.notes import Note
from scoregraph.score import Score


def notated_notes(score: Score) -> list[Note]:
    """The score's own notes, unless it is MIDI that no model has laid out.

    That releases notes a little early or late, which notation must not spell out, and it has no
    staves, so a part with a keyboard's range is split at middle C.
    """
    notes = score.notes.rows()
    if score.spelled:
        return notes
    performed = score.notes.onset_seconds is not None
    steps = [score.ticks_per_quarter // parts for parts in ((4,) if performed else (8, 12))]

    def rounded(ticks: int) -> int:
        return min((round(ticks / step) * step for step in steps), key=lambda t: abs(t - ticks))

    onsets = sorted({note.onset_ticks for note in notes} | {score.duration_ticks})
    wide, result = _keyboard_parts(score), []
    for note in notes:
        end = note.onset_ticks + note.duration_ticks
        following = onsets[min(bisect_left(onsets, end), len(onsets) - 1)]
        if following - end <= max(note.duration_ticks // 4, steps[-1]):
            end = following
        onset = max(min(rounded(note.onset_ticks), score.duration_ticks - steps[0]), 0)
        offset = max(rounded(end), onset + steps[-1])
        duration = min(offset, score.duration_ticks) - onset if note.duration_ticks else 0
        staff = 1 + (note.midi < 60) if note.part in wide else note.staff
        result.append(
            note._replace(onset_ticks=onset, duration_ticks=duration, staff=staff, voice=staff)
        )
    return result


def _keyboard_parts(score: Score) -> set[int]:
    ranges = (score.notes.midi[score.notes.part == part] for part in range(len(score.parts)))
    return {
        part
        for part, pitches in enumerate(ranges)
        if len(pitches) and min(np.mean(pitches < 55), np.mean(pitches > 67)) > 0.08
    }
