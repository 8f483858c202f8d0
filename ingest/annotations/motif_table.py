"""BPS-Motif's tables: a row for each note of each occurrence, with its onset and MIDI pitch."""

from collections import defaultdict

import numpy as np

from ingest.building.rows import UsableRows
from ingest.files.text import read_table
from ingest.results import Transcript
from scoregraph.arrays import Floats, Ints
from scoregraph.errors import InputError
from scoregraph.model.analysis import Analysis
from scoregraph.model.score import Score
from scoregraph.motifs.variation import occurrence_of, with_variations

MOTIF_COLUMNS = {"motif", "occurrence", "onset", "midi"}
_MAX_QUARTERS = 10**6
_TOLERANCE = 0.03
"""In quarters. The tables have decimals, and MIDI files round tuplets."""
_SCALES = (1.0, 0.5)
"""BPS-FH's MIDI files in 3/8, 6/8 and 12/8 have halved note values."""
_ANCHORS, _STARTS = 3, 8
"""One of the table's first few notes is taken for one of the score's first few of its pitch."""
_LEAST_FOUND = 0.5


def read_motif_table(text: str, score: Score) -> Transcript:
    """The table counts from the first downbeat, and a score may start at any time before it.

    So the two are aligned where most rows meet a note. The motifs rank in the order of their names.
    """
    table = read_table(text, key="occurrence", forgiving=True)
    if not table.rows:
        raise InputError("the table has no rows.")
    rows = UsableRows(table, integers=["midi"], numbers=["onset"])
    rows.keep_rows("motif", bool, "name")
    rows.keep_within("onset", -_MAX_QUARTERS, _MAX_QUARTERS)
    rows.keep_within("midi", 0, 127)
    table = rows.table
    onsets = np.array(table.numbers("onset"), dtype=float)
    notes = _aligned_notes(score, onsets, np.array(table.integers("midi")))
    if np.mean(notes >= 0) < _LEAST_FOUND:
        raise InputError(
            "most of its notes are not in the score. Check that it is of this piece, and has the "
            "same repeats written out."
        )
    rows.keep_where((notes >= 0).tolist(), "note is not in the score")
    members: dict[tuple[str, str], set[int]] = defaultdict(set)
    names = zip(table.column("motif"), table.column("occurrence"), strict=True)
    for name, note in zip(names, notes.tolist(), strict=True):
        if note >= 0:
            members[name].add(note)
    ranks = {name: rank for rank, name in enumerate(sorted({name for name, _ in members}), 1)}
    found = {
        occurrence_of(score, motif, sorted(own), ranks[motif])
        for (motif, _), own in members.items()
    }
    ordered = sorted(found, key=lambda x: (x.onset_ticks, x.rank, x.notes))
    layer = Analysis("motifs", "annotation", tuple(with_variations(score, ordered)))
    return Transcript((layer,), tuple(rows.warnings))


def _aligned_notes(score: Score, onsets: Floats, midi: Ints) -> Ints:
    """For each row its note, or -1."""
    if not len(score.notes):
        return np.full(len(midi), -1)
    times = score.notes.onset_ticks / score.ticks_per_quarter
    first = score.measures[0]
    alignments = [(1.0, score.quarters(first.offset_ticks) if first.lead_ticks else 0.0)]
    for scale in _SCALES:
        for row in np.argsort(onsets)[:_ANCHORS]:
            starts = times[score.notes.midi == midi[row]][:_STARTS]
            alignments += [(scale, start - onsets[row] * scale) for start in starts]
    # Of notes in unison the longest comes last, so that a grace note does not stand for its note.
    places = _places(times, score.notes.midi)
    order = np.argsort(places, kind="stable")

    def notes_at(scale: float, shift: float) -> Ints:
        wanted = _places(onsets * scale + shift, midi)
        last = order[places[order].searchsorted(wanted + _TOLERANCE * scale, side="right") - 1]
        return np.where(np.abs(places[last] - wanted) <= _TOLERANCE * scale, last, -1)

    return max((notes_at(*x) for x in alignments), key=lambda notes: np.sum(notes >= 0))


def _places(quarters: Floats, midi: Ints) -> Floats:
    """Pitch and time on one axis: each pitch has a stretch of its own, longer than any piece."""
    return midi * 100.0 * _MAX_QUARTERS + quarters
