"""A score with its figures and chord symbols played out, which is what the harmony network gets.

The network has learned from full textures, so it hears keys better in these
notes than in a melody or two outer voices. Nobody else sees them.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from learners.data.continuo import stacks_of
from learners.data.lead_sheet import holding, is_one_line, measures_of
from learners.data.sounding import Sounding
from learners.data.stacks import Stack
from scoregraph.arrays import Bools, Ints
from scoregraph.model.analysis import ChordSymbol, Figures, Item
from scoregraph.model.marks import Mark
from scoregraph.model.notes import Note, Notes
from scoregraph.model.ranges import TimeRange, in_ranges, merged, without
from scoregraph.model.score import Score
from scoregraph.theory.figured_bass import step_above
from scoregraph.theory.symbols import parse_symbol

ADDED = -1
_HIGHEST_INNER, _HIGHEST_BASS = 72, 52
"""MIDI pitches."""


@dataclass(frozen=True, eq=False)
class Realisation:
    """Where a score has both, its symbols go before its figures."""

    written: Score
    score: Score
    """With the added notes, and of the marks only the fermatas."""
    origins: Ints
    """For each note of `score`, its position in `written`, or `ADDED`."""
    stacks: Sequence[Stack]
    symbols: Sequence[ChordSymbol]
    open_ranges: Sequence[TimeRange]
    """Where the chords are the model's to find."""


def realise(score: Score, stated: Sequence[Item], held: Bools, *, lead_sheet: bool) -> Realisation:
    """`held` marks the fermatas' notes. A `lead_sheet` has no chords where its melody is alone."""
    sounding = Sounding(score.notes)
    written = (x for x in stated if isinstance(x, ChordSymbol) and x.duration_ticks > 0)
    symbols = [holding(score, symbol, sounding) for symbol in written]
    ranges = without((0, score.duration_ticks), [(x.onset_ticks, x.offset_ticks) for x in symbols])
    if lead_sheet and symbols:
        ranges = merged(span for span in ranges if not is_one_line(sounding.during(*span)))
    stacks = stacks_of(score, [x for x in stated if isinstance(x, Figures)], sounding)
    is_open = in_ranges(np.array([stack.onset_ticks for stack in stacks], dtype=np.int64), ranges)
    stacks = [stack for stack, kept in zip(stacks, is_open, strict=True) if kept]
    added = [note for stack in stacks for note in _over_the_bass(stack, sounding)]
    added += [note for symbol in symbols for note in _accompaniment(score, symbol, sounding)]
    notes = Notes.from_rows([*score.notes.rows(), *added])
    order = notes.order()
    origins = np.where(order < len(score.notes), order, ADDED)
    fermatas = [
        Mark("fermata", int(notes.onset_ticks[order[index]]), 0, 0, 1, 1, note=index)
        for index in np.flatnonzero(np.isin(origins, np.flatnonzero(held))).tolist()
    ]
    played = replace(score, notes=notes.take(order), marks=tuple(fermatas))
    return Realisation(score, played, origins, stacks, symbols, ranges)


def _over_the_bass(stack: Stack, sounding: Sounding) -> list[Note]:
    """The stack's tones that no voice has. Where there is no figure, two voices say enough."""
    written = sounding.at(stack.onset_ticks)
    if not stack.figures and len({note.tpc for note in written}) > 1:
        return []
    sung = {step_above(stack.bass.tpc, note.tpc) for note in written}
    missing = [tpc for tpc in stack.tones.values() if step_above(stack.bass.tpc, tpc) not in sung]
    length = stack.held_until - stack.onset_ticks
    bass = stack.bass._replace(onset_ticks=stack.onset_ticks, duration_ticks=length)
    return _inner_notes(missing, bass, written)


def _accompaniment(score: Score, symbol: ChordSymbol, sounding: Sounding) -> Iterator[Note]:
    """The symbol's bass below all else and its chord under the melody, anew in each measure."""
    if (parsed := parse_symbol(symbol.text)) is None:
        return
    # On a staff that the score has, so that it is no more and no less a song than it was.
    notes = score.notes
    part, staff = (int(notes.part[0]), int(notes.staff[0])) if len(notes) else (0, 1)
    for measure in measures_of(score, symbol):
        start = max(measure.onset_ticks, symbol.onset_ticks)
        end = min(measure.offset_ticks, symbol.offset_ticks)
        written = sounding.during(start, end)
        midi = _at_most(parsed.bass, min([_HIGHEST_BASS, *(note.midi for note in written)]))
        bass = Note(start, end - start, midi, parsed.bass, part, staff)
        yield bass
        yield from _inner_notes([x for x in parsed.tones if x != parsed.bass], bass, written)


def _inner_notes(tones: Collection[int], bass: Note, written: Sequence[Note]) -> list[Note]:
    """In close position below the top voice, as long as the bass and above it."""
    top = max((note.midi for note in written), default=0)
    ceiling = min(top - 1, _HIGHEST_INNER) if top > bass.midi + 7 else _HIGHEST_INNER
    ceiling = min(max(ceiling, bass.midi + 12), 127)
    return [bass._replace(midi=_at_most(tpc, ceiling), tpc=tpc) for tpc in tones]


def _at_most(tpc: int, midi: int) -> int:
    """The highest pitch of a class that is not above a pitch, unless MIDI has none."""
    return max(midi - (midi - 7 * tpc) % 12, 7 * tpc % 12)
