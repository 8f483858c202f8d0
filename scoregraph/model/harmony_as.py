"""A layer of Roman numerals, said in chord symbols or in figures.

Each harmony gives one item, in the same position and with the same origin and confidence.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, get_args

from scoregraph.errors import InputError
from scoregraph.model.analysis import Analysis, ChordSymbol, Figures, Harmony, preferred
from scoregraph.model.score import Score
from scoregraph.model.stated import BassLine, chord_symbol
from scoregraph.theory.chords import Chord
from scoregraph.theory.dcml import CHORD_TYPES
from scoregraph.theory.translation import figures_of, intervals_over, sounding_tones, symbol_of

HarmonyAs = Literal["numerals", "symbols", "figures"]
"""The last two are also the tasks of the layers that they give."""
DERIVED_TASKS = ("harmony_as_figures", "harmony_as_symbols")
"""What an export calls these layers, so that nobody takes them for the score's own."""


def check_harmony_as(harmony_as: str) -> None:
    """For callers whose types nobody checks, such as a notebook."""
    if harmony_as not in get_args(HarmonyAs):
        raise InputError(f"harmony_as is {harmony_as!r}, and must be numerals, symbols or figures.")


def translated(score: Score, layer: Analysis, harmony_as: HarmonyAs) -> Analysis:
    """A layer of harmonies as one of the task `symbols` or `figures`. Any other stays as it is."""
    if layer.task != "harmony" or harmony_as == "numerals":
        return layer
    harmonies = layer.of(Harmony)
    translate = _symbols if harmony_as == "symbols" else _figures
    items: Sequence[ChordSymbol | Figures] = translate(score, harmonies)
    own = (
        replace(item, origin=harmony.origin, confidence=harmony.confidence)
        for item, harmony in zip(items, harmonies, strict=True)
    )
    return replace(layer, task=harmony_as, items=tuple(own))


def with_translation(
    score: Score, layers: Sequence[Analysis], harmony_as: HarmonyAs
) -> list[Analysis]:
    """The layers, and after them the harmonies that count as one of `DERIVED_TASKS`."""
    counting = [x for x in preferred(layers) if x.task == "harmony" and harmony_as != "numerals"]
    task = f"harmony_as_{harmony_as}"
    return [*layers, *(replace(translated(score, x, harmony_as), task=task) for x in counting)]


def nearest_chord(harmony: Harmony) -> Chord:
    """The chord, or for a quality that only its annotator names, what its numeral suggests."""
    chord = harmony.chord
    if not chord.tones:
        head = harmony.numeral.lstrip("b#").partition("/")[0]
        seventh = bool(re.match(r"\D*(7|65|43|42|2|9)", head))
        kind = ("m" if head[:1].islower() else "M") + ("m7" if seventh else "")
        if re.match("[iv]+[oø%]", head):
            kind = ("o7" if "o" in head else "%7") if seventh else "o"
        chord = replace(chord, quality=CHORD_TYPES[kind])
    return replace(chord, inversion=min(chord.inversion, len(chord.tones[:4]) - 1))


def _symbols(score: Score, harmonies: list[Harmony]) -> list[ChordSymbol]:
    texts = (symbol_of(nearest_chord(h), h.all_changes, h.pedal) for h in harmonies)
    return [
        chord_symbol(score, text, harmony.onset_ticks, harmony.duration_ticks)
        for text, harmony in zip(texts, harmonies, strict=True)
    ]


def _figures(score: Score, harmonies: list[Harmony]) -> list[Figures]:
    """A plain triad has an item without figures, as has a harmony in which nothing sounds."""
    stacks: list[Figures] = []
    before: dict[int, int] = {}
    bass_line = BassLine(score)
    for harmony in harmonies:
        onset, notes = harmony.onset_ticks, _bass_notes(score, bass_line, harmony)
        if not notes:
            stacks.append(Figures(onset, harmony.duration_ticks, ()))
            before = {}
            continue
        bass = int(score.notes.tpc[notes[0]])
        tones = sounding_tones(nearest_chord(harmony), harmony.all_changes)
        stays = bool(before) and score.notes.tpc[stacks[-1].notes[0]] == bass
        figures = figures_of(bass, tones, score.measure_at(onset).fifths, before if stays else None)
        if stays and figures and stacks[-1].notes == notes[:1] and not stacks[-1].figures:
            # A note that gets figures only later starts with one, as in `5 6` and `8 7`.
            stacks[-1] = replace(stacks[-1], figures=("8" if figures[0][-1] == "7" else "5",))
        stacks.append(Figures(onset, harmony.duration_ticks, figures, notes))
        before = intervals_over(bass, tones)
    return stacks


def _bass_notes(score: Score, bass_line: BassLine, harmony: Harmony) -> tuple[int, ...]:
    """Those in the staff of the lowest, so that a melody over a rest is not taken for the bass."""
    notes, lowest = score.notes, bass_line.between(harmony.onset_ticks, harmony.offset_ticks)
    staves = {note: (notes.part[note], notes.staff[note]) for note in lowest}
    deepest = min(lowest, key=lambda note: notes.midi[note], default=0)
    own = [note for note in lowest if staves[note] == staves[deepest]]
    # An upper voice that is held while the bass stops is no new bass note.
    return (*own[:1], *(x for x in own[1:] if notes.onset_ticks[x] > notes.onset_ticks[own[0]]))
