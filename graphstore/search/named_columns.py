"""A digest's columns for what has a name: patterns, sections, words and voices."""

from collections.abc import Sequence

import numpy as np

from graphstore.search.columns import Columns, Lexicon
from scoregraph.arrays import Ints
from scoregraph.model.analysis import FUNCTIONS, Pattern, Segment
from scoregraph.model.lyrics import Word, verses_of
from scoregraph.model.score import Score

_NO_VOICES = {"dissonance", "resolution", "suspension", "bass", "melody", "note"}
"""The roles that say what a note does, where others say who plays it."""


def _spans(items: Sequence[Pattern | Segment | Word]) -> Columns:
    onset, length = (
        np.array([(x.onset_ticks, x.duration_ticks) for x in items], int).reshape(-1, 2).T
    )
    return {"onset": onset, "offset": onset + length}


def _notes(items: Sequence[Pattern | Word]) -> Columns:
    """`notes` has those of all rows, and `notes_end` where each row's end."""
    return {
        "notes": np.array([note for item in items for note in item.notes], int),
        "notes_end": np.cumsum([len(item.notes) for item in items], dtype=int),
    }


def pattern_columns(patterns: Sequence[Pattern], lexicon: Lexicon) -> Columns:
    """`role` names the voices that take part, where the pattern knows them."""
    voices = [
        "" if set(x.roles) <= _NO_VOICES and x.kind not in ("subject", "entry")
        else " and ".join(dict.fromkeys(x.roles))
        for x in patterns
    ]  # fmt: skip
    return {
        **_spans(patterns),
        **_notes(patterns),
        "kind": lexicon.codes("kind", [pattern.kind for pattern in patterns]),
        "detail": lexicon.codes("detail", [pattern.detail for pattern in patterns]),
        "role": lexicon.codes("role", voices),
    }


def section_columns(segments: Sequence[Segment]) -> Columns:
    """Each must have a function."""
    functions = np.array([FUNCTIONS.index(segment.function) for segment in segments], int)
    return _spans(segments) | {"function": functions}


def word_columns(score: Score, lexicon: Lexicon) -> Columns:
    """Verse after verse."""
    verses = verses_of(score)
    words = [word for verse in verses for word in verse]
    return {
        **_spans(words),
        **_notes(words),
        "text": lexicon.codes("text", [word.text for word in words]),
        "verse": np.repeat(np.arange(len(verses)), np.array([*map(len, verses)], int)),
    }


def voice_names(score: Score, voice: Ints) -> list[str]:
    """For the numbers that `voice` gives the notes. Staff and voice are named where they differ."""
    notes, first = score.notes, np.unique(voice, return_index=True)[1]
    places = np.stack([notes.part, notes.staff, notes.voice], axis=1)[first].tolist()
    names = []
    for part, staff, number in places:
        words = [score.parts[part].name or f"Part {part + 1}"]
        if any(other[0] == part and other[1] != staff for other in places):
            words.append(f"staff {staff}")
        if sum(other[:2] == [part, staff] for other in places) > 1:
            words.append(f"voice {number}")
        names.append(", ".join(words))
    return names
