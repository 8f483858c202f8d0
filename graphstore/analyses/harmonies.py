"""`(:Harmony)-[:COVERS]->(:Note)`, chained by `NEXT`."""

from functools import lru_cache
from typing import Any

from graphstore.analyses.common import LABEL_NODES, timed_properties
from graphstore.analyses.spans import SpanNode, SpanWriter, sounding_notes
from graphstore.database import Transaction, rows
from scoregraph.model.analysis import Alternative, Analysis, Harmony
from scoregraph.model.harmonies import with_changes
from scoregraph.model.score import Score
from scoregraph.theory.chords import Chord
from scoregraph.theory.pitch import Key, parse_class

_WRITER = SpanWriter("Harmony", "COVERS", at_beats=False)
_READ = f"""{LABEL_NODES}
RETURN collect([
  x.onset_ticks, x.duration_ticks, [x.key, x.tonicized_key, x.root, x.quality, x.inversion],
  [x.numeral, x.six_four, x.label, x.confidence],
  [x.alternative_numerals, x.alternative_keys, x.alternative_confidences],
  [x.changes, x.pedal, x.pivot_numeral, x.pivot_key]]) AS items
"""


def write(tx: Transaction, score: Score, layer_id: str, layer: Analysis) -> None:
    harmonies = sorted(layer.of(Harmony), key=lambda harmony: harmony.onset_ticks)
    items = timed_properties(score, layer, harmonies)
    for item, harmony in zip(items, harmonies, strict=True):
        key = harmony.chord.key
        item |= {"duration_ticks": harmony.duration_ticks, "tonic": key.tonic, "minor": key.minor}
        if others := harmony.alternatives:
            item["alternative_numerals"] = [other.numeral for other in others]
            item["alternative_keys"] = [str(other.key) for other in others]
            if all(other.confidence is not None for other in others):
                item["alternative_confidences"] = [other.confidence for other in others]
        del item["pivot"]
        if harmony.pivot:
            item |= {"pivot_numeral": harmony.pivot.numeral, "pivot_key": str(harmony.pivot.key)}
    # Where only the annotator knows the quality, a chord has no tones.
    chords = (harmony.chord.tones for harmony in harmonies)
    nodes = list(map(SpanNode, items, sounding_notes(score, harmonies), chords))
    _WRITER.write(tx, score, layer_id, layer, nodes)


def read(tx: Transaction, score_id: str, layer_id: str) -> tuple[Harmony, ...]:
    return tuple(map(_harmony, rows(tx, _READ, layer=layer_id)[0]["items"]))


def _harmony(row: list[Any]) -> Harmony:
    onset, duration, parts, texts, others, details = row
    numeral, six_four, label, confidence = texts
    changes, pedal, pivot_numeral, pivot_key = details
    harmony = Harmony(
        onset,
        duration,
        _chord(*parts),
        numeral,
        six_four,
        label,
        confidence,
        _alternatives(*others),
        pedal=parse_class(pedal) if pedal else None,
        pivot=Alternative(pivot_numeral, Key.parse(pivot_key)) if pivot_numeral else None,
    )
    return with_changes(harmony, changes) if changes else harmony


@lru_cache(maxsize=8192)
def _chord(key: str, tonicized: str, root: str, quality: str, inversion: int) -> Chord:
    return Chord(Key.parse(key), Key.parse(tonicized), parse_class(root), quality, inversion)


def _alternatives(
    numerals: list[str] | None, keys: list[str] | None, confidences: list[float] | None
) -> tuple[Alternative, ...]:
    """A person's alternatives have no confidences."""
    return tuple(
        Alternative(numeral, Key.parse(key), confidences[index] if confidences else None)
        for index, (numeral, key) in enumerate(zip(numerals or (), keys or (), strict=True))
    )
