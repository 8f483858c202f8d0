"""What a piece of modal polyphony shows of its mode: final, system, cleffing and ranges.

System, cleffing and final together are its tonal type. They are facts of the page, while a mode's
name is a reading of them.
"""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from scoregraph.arrays import Ints
from scoregraph.model.score import Score
from scoregraph.model.voices import voice_numbers
from scoregraph.theory.pitch import class_name, note_name

_SYSTEMS = {0: "durus", -1: "mollis", -2: "fictus"}
"""By the sharps of the signature."""
_FAMILIES = {-1: "Lydian", 0: "Ionian", 1: "Mixolydian", 2: "Dorian", 3: "Aeolian", 4: "Phrygian"}
"""By the final's pitch class in cantus durus."""
_CLEF_SETS = {
    "chiavette": ("G2", {"G2", "C1", "C2", "C3", "C4", "F3"}, {"C4", "F3"}),
    "chiavi naturali": ("C1", {"C1", "C2", "C3", "C4", "F3", "F4"}, {"F4"}),
}
"""The clef of the top staff, those that may stand below it, and those of the lowest staff."""


@dataclass(frozen=True, slots=True)
class VoiceRange:
    """The lowest and the highest note of a voice, as names such as `Bb3` and as MIDI pitches."""

    voice: str
    part: int
    """Index into the score's parts."""
    lowest: str
    highest: str
    lowest_midi: int
    highest_midi: int


@dataclass(frozen=True, slots=True)
class Mode:
    """A text is empty where the score does not tell."""

    final: str
    """The lowest note of the last sound that is played, such as `G` or `Bb`."""
    system: str
    """`durus` without a signature, `mollis` with one flat, `fictus` with two; else `2 sharps`."""
    cleffing: str
    """The clefs from the top staff down, such as `G2 C2 C3 F3`."""
    clef_set: str
    """`chiavette` or `chiavi naturali`, if the cleffing is one of them."""
    family: str
    """`Dorian`, `Phrygian`, `Lydian`, `Mixolydian`, `Aeolian` or `Ionian`, plagal or not."""
    name: str
    """Such as `Phrygian on E` or `transposed Dorian on G`."""
    ranges: tuple[VoiceRange, ...]
    """From the top staff down."""


def mode_of(score: Score) -> Mode | None:
    """None for a score in which nothing sounds. The clefs are those of `metadata["clefs"]`."""
    heard = np.flatnonzero(~score.notes.grace)
    if not len(heard):
        return None
    end = score.measures[score.order.positions[-1]].offset_ticks
    final, fifths = int(score.notes.tpc[final_note(score, end)]), _signature(score)
    family = _FAMILIES.get(final - fifths, "")
    name = f"{'transposed ' if fifths else ''}{family} on {class_name(final)}" if family else ""
    clefs = score.metadata.get("clefs", "").split()
    return Mode(
        final=class_name(final),
        system=_system(fifths),
        cleffing=" ".join(clefs),
        clef_set=_clef_set(clefs),
        family=family,
        name=name,
        ranges=_ranges(score, heard),
    )


def final_note(score: Score, end_ticks: int | None = None) -> int:
    """The position of the lowest note of the last sound before an end, by default the written one.

    Some note must sound.
    """
    notes, heard = score.notes, np.flatnonzero(~score.notes.grace)
    if end_ticks is not None and notes.onset_ticks[heard[0]] < end_ticks:
        heard = heard[notes.onset_ticks[heard] < end_ticks]
    last = heard[notes.offset_ticks[heard] > notes.onset_ticks[heard].max()]
    return int(last[notes.midi[last].argmin()])


def _signature(score: Score) -> int:
    """The one that holds longest."""
    ticks: Counter[int] = Counter()
    for measure in score.measures:
        ticks[measure.fifths] += measure.duration_ticks
    return ticks.most_common(1)[0][0]


def _system(fifths: int) -> str:
    if fifths in _SYSTEMS:
        return _SYSTEMS[fifths]
    if fifths < 0:
        return f"{-fifths} flats"
    return "1 sharp" if fifths == 1 else f"{fifths} sharps"


def _clef_set(clefs: list[str]) -> str:
    """Two staves do not tell: they may be a keyboard's."""
    if len(clefs) < 3:
        return ""
    for name, (top, inner, bottom) in _CLEF_SETS.items():
        if clefs[0] == top and inner.issuperset(clefs[1:-1]) and clefs[-1] in bottom:
            return name
    return ""


def _ranges(score: Score, heard: Ints) -> tuple[VoiceRange, ...]:
    notes, voice = score.notes, voice_numbers(score.notes)
    voices = [heard[voice[heard] == number] for number in np.unique(voice[heard])]
    parts = [int(notes.part[own[0]]) for own in voices]
    ranges = []
    for name, part, own in zip(_voice_names(score, parts), parts, voices, strict=True):
        ends = own[[notes.midi[own].argmin(), notes.midi[own].argmax()]]
        (low_tpc, high_tpc), (low, high) = notes.tpc[ends].tolist(), notes.midi[ends].tolist()
        names = (note_name(low_tpc, low), note_name(high_tpc, high))
        ranges.append(VoiceRange(name, part, *names, low, high))
    return tuple(ranges)


def _voice_names(score: Score, parts: list[int]) -> list[str]:
    """Those of their parts, numbered where a name is missing or shared."""
    names = [score.parts[part].name or "voice" for part in parts]
    total, so_far = Counter(names), Counter[str]()
    numbered = []
    for name in names:
        so_far[name] += 1
        numbered.append(f"{name} {so_far[name]}" if total[name] > 1 else name)
    return numbered
