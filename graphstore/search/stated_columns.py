"""A digest's columns for the harmony that a score states: figures and chord symbols."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from graphstore.analyses.played import jumping_stretches
from graphstore.search.columns import Columns, Lexicon, note_columns, span_columns
from scoregraph.arrays import containing
from scoregraph.model.analysis import ChordSymbol, Figures
from scoregraph.model.score import Score
from scoregraph.model.stated import BassLine
from scoregraph.theory.figured_bass import figures_text

UNFIGURED = "(5/3)"
"""The text of a bass note without figures."""
NO_BASS = 99
"""The pitch class under figures that stand on no note."""


def symbol_columns(symbols: Sequence[ChordSymbol], lexicon: Lexicon) -> Columns:
    """The text tells all the rest."""
    return span_columns(symbols) | {"symbol": lexicon.codes("symbol", [x.text for x in symbols])}


def stack_columns(score: Score, stacks: Sequence[Figures], lexicon: Lexicon) -> Columns:
    """With the pitch class of each one's `bass`, and the `fifths` of the key signature there."""
    columns = span_columns(stacks) | note_columns([stack.notes for stack in stacks])
    fifths = np.array([measure.fifths for measure in score.measures], int)
    return columns | {
        "figures": lexicon.codes("figures", [figures_text(x.figures) or UNFIGURED for x in stacks]),
        "bass": np.array([_bass(score, stack) for stack in stacks], int),
        "fifths": fifths[score.locate(columns["onset"]).measure_index],
    }


def with_unfigured(score: Score, stacks: Sequence[Figures]) -> list[Figures]:
    """With an empty stack wherever the figured bass moves to a note on a beat that has none.

    Such a note has a triad. Between the beats, a note without figures is taken to be passing.
    Where a jump lands, the bass may come from any note, so the first one there is always kept.
    """
    if not any(stack.notes for stack in stacks):
        return list(stacks)
    notes = score.notes
    bare = [
        Figures(int(notes.onset_ticks[note]), int(notes.duration_ticks[note]), (), (note,))
        for note in _bare_notes(score, stacks)
    ]
    merged = sorted([*stacks, *bare], key=lambda stack: stack.onset_ticks)
    moves = np.diff([_bass(score, stack) for stack in merged], prepend=NO_BASS) != 0
    spans = span_columns(merged)
    for landing in jumping_stretches(score)[:, 0]:
        moves |= (spans["onset"] < landing) & (landing < spans["offset"])
        moves[np.flatnonzero(spans["onset"] >= landing)[:1]] = True
    return [stack for stack, moved in zip(merged, moves, strict=True) if stack.figures or moved]


def _bass(score: Score, stack: Figures) -> int:
    return int(score.notes.tpc[stack.notes[0]]) if stack.notes else NO_BASS


def _bare_notes(score: Score, stacks: Sequence[Figures]) -> list[int]:
    """The bass notes of the staff with the most figures that start on a beat where none holds."""
    notes, tied = score.notes, [stack.notes[0] for stack in stacks if stack.notes]
    staves = Counter(zip(notes.part[tied].tolist(), notes.staff[tied].tolist(), strict=True))
    ((staff, _),) = staves.most_common(1)
    bass = BassLine(score, *staff)
    # An upper note that outlasts the bass is the lowest for a while, but is not struck as a bass.
    lowest = bass.between(0, score.duration_ticks)
    own = np.array([x for x in lowest if bass.at(int(notes.onset_ticks[x])) == x], np.int64)
    onsets = notes.onset_ticks[own]
    spans = span_columns(sorted(stacks, key=lambda stack: stack.onset_ticks))
    figured = onsets < np.append(spans["offset"], 0)[containing(spans["onset"], onsets)]
    on_beat = score.locate(onsets).beat % 1 == 0
    return list(own[on_beat & ~figured].tolist())
