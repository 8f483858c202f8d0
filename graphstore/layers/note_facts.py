"""What layers say of single notes: `SPELLS` and `PLACES` from the analysis, and `CHORD_WITH`."""

from collections import defaultdict
from itertools import combinations

from graphstore.database import Transaction, rows
from graphstore.layers.common import WITH_NOTES
from graphstore.layers.links import MATCH_LINKS
from scoregraph.analysis import Analysis, ChordNotes, Item, Spelling, StaffChoice
from scoregraph.pitch import note_name
from scoregraph.score import Score

_MARKS = "source: marks.source, preferred: marks.preferred, confidence: $confidence[i]"
_EACH = WITH_NOTES + "UNWIND range(0, size($notes) - 1) AS i WITH *, notes[$notes[i]] AS n "
_SPELL = _EACH + (
    f"CREATE (a)-[:SPELLS {{name: $name[i], tpc: $tpc[i], fifths: $fifths[i], {_MARKS}}}]->(n)"
)
_PLACE = _EACH + f"CREATE (a)-[:PLACES {{staff: $staff[i], {_MARKS}}}]->(n)"
_JOIN = _EACH + (
    f"WITH *, notes[$upper[i]] AS m CREATE (n)-[:CHORD_WITH {{analysis: $layer, {_MARKS}}}]->(m)"
)
_READ = """
MATCH (:Analysis {{id: $layer}})-[r:{type}]->(n) WITH r, n ORDER BY n.index
RETURN collect([n.index, {columns}, r.confidence]) AS items
"""
_READ_CHORDS = (
    MATCH_LINKS.format(type="CHORD_WITH")
    + "RETURN collect([u.index, v.index, r.confidence]) AS items"
)


class Spellings:
    def write(self, tx: Transaction, score: Score, layer_id: str, layer: Analysis) -> None:
        items, midi = layer.of(Spelling), score.notes.midi.tolist()
        columns = {
            name: [getattr(x, name) for x in items] for name in ("tpc", "fifths", "confidence")
        }
        columns |= {"notes": [x.note for x in items]}
        columns |= {"name": [note_name(x.tpc, midi[x.note]) for x in items]}
        tx.run(_SPELL, columns, layer=layer_id, score=score.id).consume()

    def read(self, tx: Transaction, score_id: str, layer_id: str) -> tuple[Item, ...]:
        query = _READ.format(type="SPELLS", columns="r.tpc, r.fifths")
        return tuple(Spelling(*row) for row in rows(tx, query, layer=layer_id)[0]["items"])


class Staves:
    def write(self, tx: Transaction, score: Score, layer_id: str, layer: Analysis) -> None:
        items = layer.of(StaffChoice)
        columns = {name: [getattr(x, name) for x in items] for name in ("staff", "confidence")}
        tx.run(
            _PLACE, columns, notes=[x.note for x in items], layer=layer_id, score=score.id
        ).consume()

    def read(self, tx: Transaction, score_id: str, layer_id: str) -> tuple[Item, ...]:
        query = _READ.format(type="PLACES", columns="r.staff")
        return tuple(StaffChoice(*row) for row in rows(tx, query, layer=layer_id)[0]["items"])


class Chords:
    """Each note of a chord leads to all that are above it."""

    def write(self, tx: Transaction, score: Score, layer_id: str, layer: Analysis) -> None:
        pairs = [(*p, c.confidence) for c in layer.of(ChordNotes) for p in combinations(c.notes, 2)]
        columns = {n: [p[i] for p in pairs] for i, n in enumerate(("notes", "upper", "confidence"))}
        tx.run(_JOIN, columns, layer=layer_id, score=score.id).consume()

    def read(self, tx: Transaction, score_id: str, layer_id: str) -> tuple[Item, ...]:
        pairs = rows(tx, _READ_CHORDS, score=score_id, layer=layer_id)[0]["items"]
        above: dict[int, list[int]] = defaultdict(list)
        for lower, upper, _ in pairs:
            above[lower].append(upper)
        uppers, shares = {pair[1] for pair in pairs}, {pair[0]: pair[2] for pair in pairs}
        lowest = sorted(above.keys() - uppers)
        return tuple(ChordNotes((note, *sorted(above[note])), shares[note]) for note in lowest)
