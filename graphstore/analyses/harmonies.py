"""`(:Harmony)-[:COVERS]->(:Note)`, chained by `NEXT`."""

import numpy as np

from graphstore.analyses.common import CONFIDENCE, WITH_CONFIDENCES, timed_properties
from graphstore.compact_types import vector
from graphstore.database import Transaction, rows
from scoregraph.arrays import expand_runs
from scoregraph.model.analysis import Alternative, Analysis, Harmony, Item
from scoregraph.model.score import Score
from scoregraph.theory.chords import Chord
from scoregraph.theory.pitch import Key, parse_class

_WRITE = f"""{WITH_CONFIDENCES}
UNWIND range(0, size($items) - 1) AS i
CREATE (a)-[r:HAS_ITEM]->(h:Harmony) SET h = $items[i], h += marks, r = marks
WITH notes, marks, h, i, {CONFIDENCE} AS confidence
CALL (notes, marks, h, i, confidence) {{
  UNWIND range(0, size($covered[i]) - 1) AS j
  WITH notes[$covered[i][j]] AS n, $chord_tone[i][j] AS chord_tone
  CREATE (h)-[:COVERS {{
    chord_tone: chord_tone, source: marks.source, preferred: marks.preferred,
    confidence: confidence}}]->(n)
}}
WITH marks, collect(h) AS harmonies
UNWIND range(1, size(harmonies) - 1) AS i
WITH marks, harmonies[i - 1] AS earlier, harmonies[i] AS later
CREATE (earlier)-[r:NEXT]->(later) SET r = marks, r.confidence = later.confidence
"""
_READ = """
MATCH (:Analysis {id: $layer})-[:HAS_ITEM]->(h)
WITH h ORDER BY h.onset_ticks
RETURN collect([
  h.onset_ticks, h.duration_ticks, [h.key, h.tonicized_key, h.root, h.quality, h.inversion],
  [h.numeral, h.six_four, h.label, h.confidence],
  [h.alternative_numerals, h.alternative_keys, h.alternative_confidences]]) AS items
"""


def write(tx: Transaction, score: Score, layer_id: str, layer: Analysis) -> None:
    harmonies = sorted(layer.of(Harmony), key=lambda harmony: harmony.onset_ticks)
    items = timed_properties(score, harmonies)
    for item, harmony in zip(items, harmonies, strict=True):
        key = harmony.chord.key
        item |= {"duration_ticks": harmony.duration_ticks, "tonic": key.tonic, "minor": key.minor}
        if others := harmony.alternatives:
            item["alternative_numerals"] = [other.numeral for other in others]
            item["alternative_keys"] = [str(other.key) for other in others]
            item["alternative_confidences"] = [other.confidence for other in others]
    covered = _covered_notes(score, harmonies)
    # The names of MIDI's notes are guesses, so there an enharmonic one will do.
    tpc, steps = score.notes.tpc.tolist(), (0,) if score.spelled else (0, -12, 12)
    # Where only the annotator knows the quality, nothing is claimed about the notes.
    chord_tone = [
        [any(tpc[note] + step in tones for step in steps) if tones else None for note in notes]
        for notes, tones in zip(covered, (h.chord.tones for h in harmonies), strict=True)
    ]
    tx.run(
        _WRITE,
        layer=layer_id,
        score=score.id,
        items=items,
        covered=covered,
        chord_tone=chord_tone,
        confidence=vector(harmony.confidence for harmony in harmonies),
    ).consume()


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


def read(tx: Transaction, score_id: str, layer_id: str) -> tuple[Item, ...]:
    harmonies = []
    for onset, duration, parts, texts, others in rows(tx, _READ, layer=layer_id)[0]["items"]:
        key, tonicized, root, quality, inversion = parts
        chord = Chord(Key.parse(key), Key.parse(tonicized), parse_class(root), quality, inversion)
        alternatives = tuple(
            Alternative(numeral, Key.parse(name), confidence)
            for numeral, name, confidence in zip(*(column or () for column in others), strict=True)
        )
        numeral, six_four, label, confidence = texts
        harmonies.append(
            Harmony(onset, duration, chord, numeral, six_four, label, confidence, alternatives)
        )
    return tuple(harmonies)
