"""A label in musical words: the chords, the bass and the top voice, or the voices of a cadence.

The sentences say what stands in the score, also where that speaks against the label. What
comes before or after a label is what is played there on its first pass.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from scoregraph.arrays import Ints
from scoregraph.model.analysis import (
    Cadence,
    ChordSymbol,
    Figures,
    Harmony,
    Item,
    KeySpan,
    ModalCadence,
    Span,
)
from scoregraph.model.course import Stretch, along, played_around
from scoregraph.model.score import Score
from scoregraph.theory.figured_bass import completed, figure_tone, figures_text, step_above
from scoregraph.theory.pitch import Key, accidental, alter_of, octave_of, step_of
from scoregraph.theory.symbols import parse_symbol

CADENCE_NAMES = {
    "PAC": "A perfect authentic cadence",
    "IAC": "An imperfect authentic cadence",
    "HC": "A half cadence",
    "DC": "A deceptive cadence",
    "EC": "An evaded cadence",
    "PC": "A plagal cadence",
    "clausula vera": "A clausula vera",
    "authentic": "An authentic cadence",
    "phrygian": "A Phrygian cadence",
    "plagal": "A plagal cadence",
    "evaded": "An evaded cadence",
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


def sentence_of(score: Score, item: Span | Cadence, harmonies: Sequence[Harmony]) -> str:
    """`harmonies` are the labels around the item, in order.

    Such as "V7 in C major is the dominant seventh chord on G (G B D F), after ii6 and before I.
    The bass has G, the root, and the top voice F, the seventh."
    """
    match item:
        case Harmony():
            return _harmony(score, item, harmonies)
        case Figures():
            return _figures(score, item)
        case ChordSymbol():
            return _symbol(score, item)
        case KeySpan():
            return _key_span(score, item)
        case ModalCadence():
            return _modal_cadence(score, item)
        case Cadence():
            return _cadence(score, item, harmonies)


def label_at(items: Sequence[Item], ticks: int) -> Span | Cadence | None:
    """The span that holds at a time, or the cadence that arrives at it."""
    for item in items:
        if isinstance(item, Span) and item.onset_ticks <= ticks < item.offset_ticks:
            return item
        if isinstance(item, Cadence) and item.onset_ticks == ticks:
            return item
    return None


def sounding(score: Score, start: int, end: int) -> Ints:
    """The notes that sound between two times, without grace notes."""
    notes = score.notes
    during = (notes.onset_ticks < end) & (notes.offset_ticks > start)
    return np.flatnonzero(during & (notes.duration_ticks > 0))


def _heard_in(stretches: Sequence[Stretch], harmonies: Sequence[Harmony]) -> list[Harmony]:
    heard = along(stretches, [(h.onset_ticks, h.offset_ticks) for h in harmonies])
    return [harmonies[x.position] for x in heard]


def _leading_to(score: Score, ticks: int, length: int) -> Ints:
    """The notes that are played for some length just before a time, back to the last jump."""
    if not (earlier := played_around(score, ticks)[0]):
        return np.zeros(0, np.int64)
    start, end = earlier[-1]
    return sounding(score, max(start, end - length), end)


def _harmony(score: Score, harmony: Harmony, harmonies: Sequence[Harmony]) -> str:
    chord = harmony.chord
    what = f"the {chord.quality} on {_name(chord.root)}"
    if chord.tones:
        what += f" ({' '.join(map(_name, chord.tones))})"
    if harmony.six_four:
        what = f"the cadential six-four over {_name(chord.root)}"
    if chord.tonicized_key != chord.key:
        what += f", which tonicizes {_key(chord.tonicized_key)}"
    earlier, later = played_around(score, harmony.onset_ticks)
    before, after = _heard_in(earlier, harmonies)[-1:], _heard_in(later, harmonies)
    after = [h for h in after if h.onset_ticks != harmony.onset_ticks][:1]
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
    return " ".join([opening, voices, *_misfits(score, rows, _tones(harmony))])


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


def _misfits(score: Score, rows: Ints, tones: Collection[int]) -> list[str]:
    heard = dict.fromkeys(score.notes.tpc[rows].tolist())
    foreign = [_name(tpc) for tpc in heard if tpc not in tones]
    missing = [_name(tpc) for tpc in tones if tpc not in heard]
    sentences = []
    if tones and foreign:
        sentences.append(f"Outside the chord: {', '.join(foreign)}.")
    if missing:
        sentences.append(f"Not sounded: {', '.join(missing)}.")
    return sentences


def _figures(score: Score, stack: Figures) -> str:
    written = figures_text(stack.figures)
    if not stack.notes:
        return f"{written} stands over no bass note."
    bass, *later = score.notes.tpc[list(stack.notes)].tolist()
    whole, fifths = completed(stack.figures), score.measure_at(stack.onset_ticks).fifths
    above = [figure_tone(figure, bass, fifths) for figure in reversed(whole)]
    short = "" if whole == stack.figures else f" is short for {figures_text(whole)}, and"
    sentences = [f"{written} over {_name(bass)}{short} asks for {' '.join(map(_name, above))}."]
    if later:
        sentences.append(f"The chord is held while the bass goes on to {_name(later[-1])}.")
    heard = score.notes.tpc[sounding(score, stack.onset_ticks, stack.offset_ticks)]
    if missing := [_name(tone) for tone in above if tone not in heard]:
        sentences.append(f"In no written voice: {', '.join(missing)}.")
    return " ".join(sentences)


def _symbol(score: Score, item: ChordSymbol) -> str:
    if (symbol := parse_symbol(item.text)) is None:
        return "No chord is played here."
    what = f"the {symbol.quality} on {_name(symbol.root)} ({' '.join(map(_name, symbol.tones))})"
    if symbol.bass != symbol.root:
        what += f", with {_name(symbol.bass)} in the bass"
    heard = score.notes.tpc[sounding(score, item.onset_ticks, item.offset_ticks)].tolist()
    foreign = [_name(x) for x in dict.fromkeys(heard) if x not in (*symbol.tones, symbol.bass)]
    outside = f" Outside the chord: {', '.join(foreign)}." if foreign else ""
    return f"{item.text} is {what}.{outside}"


def _key_span(score: Score, span: KeySpan) -> str:
    first, last = (score.measure_at(x).number for x in (span.onset_ticks, span.offset_ticks - 1))
    where = f"in m. {first}" if first == last else f"from m. {first} to m. {last}"
    sentences = [f"{_key(span.key)}, {where}."]
    if heard := score.notes.tpc[sounding(score, span.onset_ticks, span.offset_ticks)].tolist():
        ends = (f"{_name(x)}, {_degree(x, span.key)}" for x in (heard[0], heard[-1]))
        sentences.append("It starts on {}, and ends on {}.".format(*ends))
    return " ".join(sentences)


def _degree(tpc: int, key: Key) -> str:
    return _DEGREES[step_above(key.tonic, tpc) - 1]


def _modal_cadence(score: Score, cadence: ModalCadence) -> str:
    sentences = [f"{CADENCE_NAMES[cadence.type]} on {_name(cadence.goal)}."]
    for note, role in zip(cadence.notes, cadence.roles, strict=False):
        if role:
            part = score.parts[score.notes.part[note]].name
            voice = f"The {role} ({part})" if part else f"The {role}"
            sentences.append(f"{voice} {_arrival(score, note, cadence.onset_ticks)}.")
    return " ".join(sentences)


def _arrival(score: Score, note: int, ticks: int) -> str:
    """How a voice reaches the note that it has in a cadence."""
    notes = score.notes
    (pitch,) = _pitches(score, np.array([note]))
    if notes.offset_ticks[note] <= ticks:
        return f"breaks off after {_name(pitch.tpc)}"
    if notes.onset_ticks[note] < ticks:
        return f"stays on {_name(pitch.tpc)}"
    onset = int(notes.onset_ticks[note])
    before = _leading_to(score, onset, 1)
    for column in (notes.part, notes.staff, notes.voice):
        before = before[column[before] == column[note]]
    if not len(before):
        return f"enters on {_name(pitch.tpc)}"
    return _motion(min(_pitches(score, before), key=lambda x: abs(x.midi - pitch.midi)), pitch)


def _cadence(score: Score, cadence: Cadence, harmonies: Sequence[Harmony]) -> str:
    ticks = cadence.onset_ticks
    earlier = played_around(score, ticks)[0]
    approach = _heard_in(earlier, harmonies)
    chords = [*approach, *(h for h in harmonies if h.onset_ticks == ticks)][-3:]
    key = cadence.key or (chords[-1].chord.key if chords else None)
    opening = CADENCE_NAMES.get(cadence.type, "A cadence")
    if key:
        opening += f" in {_key(key)}"
    if chords:
        opening += ": " + " \N{EN DASH} ".join(_numeral(h, key) for h in chords)
    # The bass of a broken chord is its lowest note, and need not be the last one.
    length = earlier[-1][1] - approach[-1].onset_ticks if approach else score.ticks_per_quarter
    before, arrival = _leading_to(score, ticks, length), sounding(score, ticks, ticks + 1)
    if not len(before) or not len(arrival):
        return f"{opening}."
    bass = _motion(_bass(score, before), _bass(score, arrival))
    goal = _top(score, arrival, first=True)
    top = _motion(_top(score, before, first=False), goal)
    if key:
        top += f", {_degree(goal.tpc, key)}"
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
