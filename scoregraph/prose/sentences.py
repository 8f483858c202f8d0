"""A harmony or cadence in musical words: the chords, the bass and the top voice.

The sentences say what stands in the score, also where that speaks against the label.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from scoregraph.arrays import Ints
from scoregraph.model.analysis import Cadence, Harmony, Item
from scoregraph.model.score import Score
from scoregraph.theory.pitch import Key, accidental, alter_of, octave_of, step_of

CADENCE_NAMES = {
    "PAC": "A perfect authentic cadence",
    "IAC": "An imperfect authentic cadence",
    "HC": "A half cadence",
    "DC": "A deceptive cadence",
    "EC": "An evaded cadence",
    "PC": "A plagal cadence",
}
_MEMBERS = ("the root", "the third", "the fifth", "the seventh", "the ninth")
_INTERVALS = ("a semitone", "a step", "a third", "a fourth", "a fifth", "a sixth", "a seventh")
_DEGREES = (
    "the tonic",
    "the second degree",
    "the third degree",
    "the fourth degree",
    "the fifth degree",
    "the sixth degree",
    "the seventh degree",
)


class _Pitch(NamedTuple):
    midi: int
    tpc: int

    @property
    def line(self) -> int:
        """Lines and spaces above C0."""
        return 7 * octave_of(self.tpc, self.midi) + "CDEFGAB".index(step_of(self.tpc))


def sentence_of(score: Score, item: Harmony | Cadence, harmonies: Sequence[Harmony]) -> str:
    """`harmonies` are the labels around the item, in order.

    Such as "V7 in C major is the dominant seventh chord on G (G B D F), after ii6 and before I.
    The bass has G, the root, and the top voice F, the seventh."
    """
    if isinstance(item, Cadence):
        return _cadence(score, item, harmonies)
    return _harmony(score, item, harmonies)


def label_at(items: Sequence[Item], ticks: int) -> Harmony | Cadence | None:
    """The harmony that holds at a time, or the cadence that arrives at it."""
    for item in items:
        if isinstance(item, Harmony) and item.onset_ticks <= ticks < item.offset_ticks:
            return item
        if isinstance(item, Cadence) and item.onset_ticks == ticks:
            return item
    return None


def sounding(score: Score, start: int, end: int) -> Ints:
    """The notes that sound between two times, without grace notes."""
    notes = score.notes
    during = (notes.onset_ticks < end) & (notes.offset_ticks > start)
    return np.flatnonzero(during & (notes.duration_ticks > 0))


def _harmony(score: Score, harmony: Harmony, harmonies: Sequence[Harmony]) -> str:
    chord = harmony.chord
    what = f"the {chord.quality} on {_name(chord.root)}"
    if chord.tones:
        what += f" ({' '.join(map(_name, chord.tones))})"
    if harmony.six_four:
        what = f"the cadential six-four over {_name(chord.root)}"
    if chord.tonicized_key != chord.key:
        what += f", which tonicizes {_key(chord.tonicized_key)}"
    before = [h for h in harmonies if h.onset_ticks < harmony.onset_ticks][-1:]
    after = [h for h in harmonies if h.onset_ticks > harmony.onset_ticks][:1]
    neighbours = [f"after {_numeral(h, chord.key)}" for h in before]
    neighbours += [f"before {_numeral(h, chord.key)}" for h in after]
    if neighbours:
        what += f", {' and '.join(neighbours)}"
    opening = f"{harmony.text} in {_key(chord.key)} is {what}."
    rows = sounding(score, harmony.onset_ticks, harmony.offset_ticks)
    if not len(rows):
        return f"{opening} No note sounds here."
    bass, top = _chord_bass(score, rows, harmony), _top(score, rows, first=True)
    voices = f"The bass has {_member(bass, harmony)}, and the top voice {_member(top, harmony)}."
    return " ".join([opening, voices, *_misfits(score, rows, harmony)])


def _tones(harmony: Harmony) -> dict[int, str]:
    """What each pitch class of the chord is called."""
    root = harmony.chord.root
    if harmony.six_four:
        sixth = root + (-4 if harmony.chord.tonicized_key.minor else 3)
        return {root: "the root", root - 1: "the fourth", sixth: "the sixth"}
    return dict(zip(harmony.chord.tones, _MEMBERS, strict=False))


def _member(pitch: _Pitch, harmony: Harmony) -> str:
    if not (tones := _tones(harmony)):
        return _name(pitch.tpc)
    return f"{_name(pitch.tpc)}, {tones.get(pitch.tpc, 'a note outside the chord')}"


def _misfits(score: Score, rows: Ints, harmony: Harmony) -> list[str]:
    tones, heard = _tones(harmony), dict.fromkeys(score.notes.tpc[rows].tolist())
    foreign = [_name(tpc) for tpc in heard if tpc not in tones]
    missing = [_name(tpc) for tpc in tones if tpc not in heard]
    sentences = []
    if tones and foreign:
        sentences.append(f"Outside the chord: {', '.join(foreign)}.")
    if missing:
        sentences.append(f"Not sounded: {', '.join(missing)}.")
    return sentences


def _cadence(score: Score, cadence: Cadence, harmonies: Sequence[Harmony]) -> str:
    ticks = cadence.onset_ticks
    chords = [h for h in harmonies if h.onset_ticks <= ticks][-3:]
    key = cadence.key or (chords[-1].chord.key if chords else None)
    opening = CADENCE_NAMES.get(cadence.type, "A cadence")
    if key:
        opening += f" in {_key(key)}"
    if chords:
        opening += ": " + " \N{EN DASH} ".join(_numeral(h, key) for h in chords)
    # The bass of a broken chord is its lowest note, and need not be the last one.
    approach = [h.onset_ticks for h in chords if h.onset_ticks < ticks]
    start = approach[-1] if approach else ticks - score.ticks_per_quarter
    before, arrival = sounding(score, start, ticks), sounding(score, ticks, ticks + 1)
    if not len(before) or not len(arrival):
        return f"{opening}."
    bass = _motion(_bass(score, before), _bass(score, arrival))
    goal = _top(score, arrival, first=True)
    top = _motion(_top(score, before, first=False), goal)
    if key:
        top += f", {_DEGREES[(goal.tpc - key.tonic) * 4 % 7]}"
    return f"{opening}. The bass {bass}, and the top voice {top}."


def _pitches(score: Score, rows: Ints) -> list[_Pitch]:
    return list(map(_Pitch, score.notes.midi[rows].tolist(), score.notes.tpc[rows].tolist()))


def _bass(score: Score, rows: Ints) -> _Pitch:
    return min(_pitches(score, rows))


def _chord_bass(score: Score, rows: Ints, harmony: Harmony) -> _Pitch:
    """The lowest note of the bass line that is in the chord, so not a passing note below it."""
    onsets, offsets = score.notes.onset_ticks[rows], score.notes.offset_ticks[rows]
    times = {max(time, harmony.onset_ticks) for time in onsets.tolist()}
    sounding_rows = (rows[(onsets <= time) & (time < offsets)] for time in times)
    line = [_bass(score, own) for own in sounding_rows if len(own)]
    return min((x for x in line if x.tpc in _tones(harmony)), default=_bass(score, rows))


def _top(score: Score, rows: Ints, *, first: bool) -> _Pitch:
    """The first or the last highest note, on the staff that reaches highest."""
    notes = score.notes
    highest = rows[notes.midi[rows].argmax()]
    rows = rows[
        (notes.part[rows] == notes.part[highest]) & (notes.staff[rows] == notes.staff[highest])
    ]
    if first:
        rows = rows[notes.onset_ticks[rows] < notes.offset_ticks[rows].min()]
    else:
        rows = rows[notes.offset_ticks[rows] > notes.onset_ticks[rows].max()]
    return max(_pitches(score, rows))


def _motion(start: _Pitch, end: _Pitch) -> str:
    if start.midi == end.midi:
        return f"stays on {_name(end.tpc)}"
    verb = "rises" if end.midi > start.midi else "falls"
    steps = abs(end.line - start.line)
    if steps < len(_INTERVALS):
        verb += f" {_INTERVALS[steps]}"
    elif steps == len(_INTERVALS):
        verb += " an octave"
    return f"{verb} from {_name(start.tpc)} to {_name(end.tpc)}"


def _name(tpc: int) -> str:
    return step_of(tpc) + accidental(alter_of(tpc)).replace("#", "♯").replace("b", "♭")


def _key(key: Key) -> str:
    return f"{_name(key.tonic)} {'minor' if key.minor else 'major'}"


def _numeral(harmony: Harmony, key: Key | None) -> str:
    own = harmony.chord.key
    return harmony.text if own == key else f"{harmony.text} of {_key(own)}"
