"""Motifs as their occurrences make them up, whoever has found them."""

from collections.abc import Collection, Iterable
from dataclasses import asdict
from itertools import count
from string import ascii_lowercase
from typing import Any

from scoregraph.model.analysis import VARIATIONS, Analysis, Item, Occurrence, Origin
from scoregraph.model.score import Score
from scoregraph.theory.pitch import note_name

MOTIF_COLUMNS = (
    "motif", "rank", "occurrences", "text", "measures", "variations", "named_by", "source",
    "author", "model",
)  # fmt: skip
"""Of `motif_records`."""

_SHOWN_PITCHES = 8


def letter(number: int) -> str:
    """The name of the motif with this place, counted from 0: `a` to `z`, then `aa`, `ab`."""
    before, last = divmod(number, len(ascii_lowercase))
    return (letter(before - 1) if before else "") + ascii_lowercase[last]


def free_letter(taken: Collection[str]) -> str:
    """The first name of that kind that is not taken."""
    return next(name for name in map(letter, count()) if name not in taken)


def motifs_of(items: Iterable[Item]) -> dict[str, list[Occurrence]]:
    """The occurrences by their motif's name. Motifs come by rank, and occurrences by time."""
    occurrences = (item for item in items if isinstance(item, Occurrence))
    motifs: dict[str, list[Occurrence]] = {}
    for occurrence in sorted(occurrences, key=lambda x: (x.rank, x.onset_ticks, x.notes)):
        motifs.setdefault(occurrence.motif, []).append(occurrence)
    return motifs


def motif_origin(layer: Analysis, occurrences: Iterable[Occurrence]) -> Origin:
    """A motif is a person's once she has named it, merged it or decided on an occurrence."""
    origins = [(x.named_by, layer.origin_of(x)) for x in occurrences]
    people = [namer or x.author for namer, x in origins if namer or x.author or x.source != "model"]
    if layer.is_combined and people:
        return Origin("correction", people[0])
    return origins[0][1]


def pitches_of(score: Score, occurrence: Occurrence) -> list[str]:
    """The names of its notes, such as `Eb4`."""
    tpc, midi = score.notes.tpc, score.notes.midi
    return [note_name(int(tpc[note]), int(midi[note])) for note in occurrence.notes]


def motif_text(score: Score, occurrence: Occurrence) -> str:
    """Its first notes, such as `G4 G4 G4 Eb4`."""
    pitches = pitches_of(score, occurrence)
    return " ".join(pitches[:_SHOWN_PITCHES]) + (" …" if pitches[_SHOWN_PITCHES:] else "")


def motif_records(score: Score, layer: Analysis) -> list[dict[str, Any]]:
    """One for each motif, by rank. `measures` are those in which its occurrences start."""
    records = []
    for name, own in motifs_of(layer.items).items():
        variations = {kind for x in own for kind in x.variation}
        whose = {"named_by": own[0].named_by, **asdict(motif_origin(layer, own))}
        record = {
            "motif": name,
            "rank": own[0].rank,
            "occurrences": len(own),
            "text": motif_text(score, own[0]),
            "measures": list(dict.fromkeys(score.measure_at(x.onset_ticks).number for x in own)),
            "variations": [kind for kind in VARIATIONS if kind in variations],
        }
        records.append(record | {key: value for key, value in whose.items() if value})
    return records
