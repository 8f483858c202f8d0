"""A digest's columns for what has a name: cadences, keys, patterns, motifs, sections and words."""

from collections.abc import Sequence

import numpy as np

from graphstore.search.columns import (
    ALL_CADENCE_TYPES,
    Columns,
    Lexicon,
    note_columns,
    span_columns,
    table_of,
    variation_bits,
)
from scoregraph.arrays import Ints
from scoregraph.model.analysis import (
    CADENCE_ROLES,
    FUNCTIONS,
    Cadence,
    KeySpan,
    ModalCadence,
    Occurrence,
    Pattern,
    Segment,
)
from scoregraph.model.lyrics import verses_of
from scoregraph.model.score import Score

_NO_VOICES = {"dissonance", "resolution", "suspension", "bass", "melody", "note"}
"""The roles that say what a note does, where others say who plays it."""


def cadence_columns(score: Score, cadences: Sequence[Cadence]) -> Columns:
    """Only modal ones have notes and a goal. A role has its part's number, from 1, or else 0."""
    rows, notes = [], list[Sequence[int]]()
    for cadence in cadences:
        goal, parts = 0, dict[str, int]()
        if isinstance(cadence, ModalCadence):
            roles = zip(cadence.roles, cadence.notes, strict=False)
            goal, parts = cadence.goal, {x: int(score.notes.part[note]) + 1 for x, note in roles}
        kind = ALL_CADENCE_TYPES.index(cadence.type)
        rows.append((cadence.onset_ticks, kind, goal, *(parts.get(x, 0) for x in CADENCE_ROLES)))
        notes.append(cadence.notes if isinstance(cadence, ModalCadence) else ())
    return table_of(rows, "onset", "type", "goal", *CADENCE_ROLES) | note_columns(notes)


def key_columns(spans: Sequence[KeySpan]) -> Columns:
    """Named like those of harmonies."""
    keys = table_of([(x.key.tonic, x.key.minor) for x in spans], "tonic", "minor")
    return span_columns(spans) | keys


def pattern_columns(patterns: Sequence[Pattern], lexicon: Lexicon) -> Columns:
    """`role` names the voices that take part, where the pattern knows them."""
    voices = [
        "" if set(x.roles) <= _NO_VOICES and x.kind not in ("subject", "entry")
        else " and ".join(dict.fromkeys(x.roles))
        for x in patterns
    ]  # fmt: skip
    return {
        **span_columns(patterns),
        **note_columns([pattern.notes for pattern in patterns]),
        "kind": lexicon.codes("kind", [pattern.kind for pattern in patterns]),
        "detail": lexicon.codes("detail", [pattern.detail for pattern in patterns]),
        "role": lexicon.codes("role", voices),
    }


def motif_columns(occurrences: Sequence[Occurrence], lexicon: Lexicon) -> Columns:
    """A row for each occurrence."""
    rows = [(x.rank, variation_bits(x.variation), x.transposition) for x in occurrences]
    return {
        **span_columns(occurrences),
        **note_columns([occurrence.notes for occurrence in occurrences]),
        **table_of(rows, "rank", "variation", "transposition"),
        "motif": lexicon.codes("motif", [occurrence.motif for occurrence in occurrences]),
    }


def section_columns(segments: Sequence[Segment]) -> Columns:
    """Each must have a function."""
    functions = np.array([FUNCTIONS.index(segment.function) for segment in segments], int)
    return span_columns(segments) | {"function": functions}


def word_columns(score: Score, lexicon: Lexicon) -> Columns:
    """Verse after verse."""
    verses = verses_of(score)
    words = [word for verse in verses for word in verse]
    return {
        **span_columns(words),
        **note_columns([word.notes for word in words]),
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
