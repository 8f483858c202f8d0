"""`(:Harmony)-[:COVERS]->(:Note)`, chained by `NEXT`."""

from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np

from graphstore.analyses.common import (
    CONFIDENCE,
    LABEL_NODES,
    WITH_CONFIDENCES,
    timed_properties,
    write_items,
)
from graphstore.compact_types import vector
from graphstore.database import Transaction, rows, write_lists
from scoregraph.arrays import expand_runs
from scoregraph.model.analysis import Alternative, Analysis, Harmony
from scoregraph.model.harmonies import with_changes
from scoregraph.model.score import Score
from scoregraph.theory.chords import Chord
from scoregraph.theory.pitch import Key, parse_class

_CREATE = f"""{WITH_CONFIDENCES}
UNWIND range(0, size($items) - 1) AS i
CREATE (a)-[r:HAS_ITEM]->(h:Harmony) SET h = $items[i], h += flags, r = flags
WITH notes, flags, h, i, {CONFIDENCE} AS confidence
CALL (notes, flags, h, i, confidence) {{
  UNWIND range(0, size($covered[i]) - 1) AS j
  WITH notes[$covered[i][j]] AS n, $chord_tone[i][j] AS chord_tone
  CREATE (h)-[:COVERS {{
    chord_tone: chord_tone, source: flags.source, preferred: flags.preferred,
    confidence: confidence}}]->(n)
}}
"""
_CHAIN = """
WITH flags, collect(h) AS harmonies
UNWIND range(1, size(harmonies) - 1) AS i
WITH flags, harmonies[i - 1] AS earlier, harmonies[i] AS later
CREATE (earlier)-[r:NEXT]->(later) SET r = flags, r.confidence = later.confidence
"""
_LINKED = """
MATCH (:Score {id: $score})<-[:OF]-(a:Analysis {task: 'harmony'})
RETURN a.id AS layer, COLLECT {
  MATCH (a)-[:HAS_ITEM]->(h)
  RETURN [elementId(h), [(h)-[:NEXT]->(later) | elementId(later)]] ORDER BY h.onset_ticks
} AS harmonies
"""
_MEND_CHAIN = """
CALL () {
  UNWIND $wrong AS pair
  MATCH (earlier) WHERE elementId(earlier) = pair[0]
  MATCH (earlier)-[old:NEXT]->(later) WHERE elementId(later) = pair[1] DELETE old
}
UNWIND $missing AS pair
MATCH (earlier) WHERE elementId(earlier) = pair[0]
MATCH (later) WHERE elementId(later) = pair[1]
CREATE (earlier)-[:NEXT {
  source: later.source, preferred: later.preferred, confidence: later.confidence}]->(later)
"""
_READ = f"""{LABEL_NODES}
RETURN collect([
  x.onset_ticks, x.duration_ticks, [x.key, x.tonicized_key, x.root, x.quality, x.inversion],
  [x.numeral, x.six_four, x.label, x.confidence],
  [x.alternative_numerals, x.alternative_keys, x.alternative_confidences],
  [x.changes, x.pedal, x.pivot_numeral, x.pivot_key]]) AS items
"""


def mend_chain(tx: Transaction, score_id: str, counting_id: str | None) -> None:
    """Chain the harmonies of the layer that counts, and those of other layers that it leaves.

    A harmony so has one successor at most, and a path never strays from one reading to another.
    """
    layers = {row["layer"]: row["harmonies"] for row in rows(tx, _LINKED, score=score_id)}
    chains = {layer: [node for node, _ in nodes] for layer, nodes in layers.items()}
    best = chains.pop(counting_id, [])
    taken, wanted = set(best), set(pairwise(best))
    for chain in chains.values():
        wanted |= {pair for pair in pairwise(chain) if taken.isdisjoint(pair)}
    linked = {(node, later) for nodes in layers.values() for node, ends in nodes for later in ends}
    wrong, missing = list(map(list, linked - wanted)), list(map(list, wanted - linked))
    write_lists(tx, _MEND_CHAIN, wrong=wrong, missing=missing)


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
    covered = _covered_notes(score, harmonies)
    # The names of MIDI's notes are guesses, so there an enharmonic one will do.
    tpc, steps = score.notes.tpc.tolist(), (0,) if score.spelled else (0, -12, 12)
    # Where only the annotator knows the quality, nothing is claimed about the notes.
    chord_tone = [
        [any(tpc[note] + step in tones for step in steps) if tones else None for note in notes]
        for notes, tones in zip(covered, (h.chord.tones for h in harmonies), strict=True)
    ]
    write_items(
        tx,
        _CREATE + _CHAIN,
        score,
        layer_id,
        layer,
        items=items,
        covered=covered,
        chord_tone=chord_tone,
        confidence=vector(harmony.confidence for harmony in harmonies),
    )


def _covered_notes(score: Score, harmonies: list[Harmony]) -> list[list[int]]:
    """The notes that sound in each span, also those that are held from before."""
    starts = np.array([h.onset_ticks for h in harmonies], dtype=np.int64)
    ends = starts + np.array([h.duration_ticks for h in harmonies], dtype=np.int64)
    onset = score.notes.onset_ticks
    first = np.searchsorted(ends, onset, side="right")
    last = np.searchsorted(starts, np.maximum(score.notes.offset_ticks, onset + 1), side="left")
    covered: list[list[int]] = [[] for _ in harmonies]
    for note, span in np.stack(expand_runs(first, last), axis=1).tolist():
        covered[span].append(note)
    return covered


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
