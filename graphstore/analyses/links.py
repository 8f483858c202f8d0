"""`LINE_NEXT`, `VOICE_NEXT` and `CHORD_WITH`: the relations of a layer between two notes."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

from graphstore.analyses.common import CONFIDENCE, WITH_CONFIDENCES, write_items
from graphstore.compact_types import restored, small_integers, vector
from graphstore.database import Transaction, rows
from scoregraph.model.analysis import Analysis, ChordNotes, Item, Link
from scoregraph.model.score import Score

# A relation names its layer. Those of the model and the notation go without, which saves a
# record each. One that is `shared` also stands in the combined layer.
_NAME = "CASE WHEN NOT a.source IN ['model', 'notation'] OR a.author IS NOT NULL THEN a.id END"
_NAMED = f"WITH *, {_NAME} AS name"

# These are templates for `str.format`, since Cypher takes no parameter for a relation's type.
_WRITE = """
UNWIND range(0, size($first) - 1) AS i
WITH flags, name, confidences, i, notes[$first[i]] AS u, notes[$second[i]] AS v
CREATE (u)-[:{type} {{
  analysis: name, source: flags.source, preferred: flags.preferred,
  author: CASE WHEN $source = 'correction' THEN $author END,
  semitones: $semitones[i], confidence: {confidence}}}]->(v)
"""
MATCH_LINKS = (
    "MATCH (a:Analysis {{id: $layer}}) "
    + _NAMED
    + """
MATCH (u:Note {{score_id: $score}})-[r:{type}]->(v) USING INDEX SEEK u:Note(score_id)
WHERE r.analysis = name OR (name IS NULL AND r.analysis IS NULL AND r.source = a.source)
  OR (r.shared AND a.source IN ['correction', 'combined'])
"""
)
_READ = MATCH_LINKS + "RETURN collect([u.index, v.index, r.confidence]) AS items"


@dataclass(frozen=True)
class Links:
    type: str

    def write(self, tx: Transaction, score: Score, layer_id: str, layer: Analysis) -> None:
        self.relate(tx, score, layer_id, layer, layer.of(Link))

    def relate(
        self, tx: Transaction, score: Score, layer_id: str, layer: Analysis, links: Sequence[Link]
    ) -> None:
        first, second = [link.first for link in links], [link.second for link in links]
        write_items(
            tx,
            WITH_CONFIDENCES + _NAMED + _WRITE.format(type=self.type, confidence=CONFIDENCE),
            score,
            layer_id,
            layer,
            author=layer.author,
            first=first,
            second=second,
            semitones=small_integers(score.notes.midi[second] - score.notes.midi[first]),
            confidence=vector(link.confidence for link in links),
        )

    def read(self, tx: Transaction, score_id: str, layer_id: str) -> tuple[Link, ...]:
        (found,) = rows(tx, _READ.format(type=self.type), score=score_id, layer=layer_id)
        ordered = sorted(found["items"], key=lambda row: row[:2])
        return tuple(Link(first, second, restored(share)) for first, second, share in ordered)


@dataclass(frozen=True)
class Chords:
    """Each note of a chord leads to all that are above it."""

    pairs: Links

    def write(self, tx: Transaction, score: Score, layer_id: str, layer: Analysis) -> None:
        chords = layer.of(ChordNotes)
        links = [Link(*pair, c.confidence) for c in chords for pair in combinations(c.notes, 2)]
        self.pairs.relate(tx, score, layer_id, layer, links)

    def read(self, tx: Transaction, score_id: str, layer_id: str) -> tuple[Item, ...]:
        links = self.pairs.read(tx, score_id, layer_id)
        above: dict[int, list[int]] = defaultdict(list)
        for link in links:
            above[link.first].append(link.second)
        shares = {link.first: link.confidence for link in links}
        lowest = sorted(above.keys() - {link.second for link in links})
        return tuple(ChordNotes((note, *above[note]), shares[note]) for note in lowest)
