"""Writing the node, parts, measures, beats, notes and marks of a score.

Nodes are created from columns and collected into lists, and relations index those lists. That
is faster than looking up both ends of each relation.
"""

from typing import Any

import numpy as np

from graphstore.analyses.played import order_properties
from graphstore.compact_types import bind_singles, needing_doubles, small_integers, vector
from graphstore.database import Transaction, rows, write_lists
from graphstore.scores.lyrics import write_words
from graphstore.scores.originals import Original
from graphstore.scores.pieces import piece_properties
from scoregraph.model.document import mark_records, played_columns
from scoregraph.model.path import measure_moves, measure_places
from scoregraph.model.relations import RELATIONS, target_runs
from scoregraph.model.score import Score

_MEASURE_FIELDS = (
    "onset_ticks", "duration_ticks", "lead_ticks", "fifths", "repeat_start", "repeat_end", "ending",
)  # fmt: skip
_CLAIM = """
MERGE (s:Score {id: $id}) ON CREATE SET s += $properties, s.created = datetime()
SET s.lock = true REMOVE s.lock
WITH s, s.revision IS NULL AS new
SET s.revision = coalesce(s.revision, randomUUID())
RETURN new
"""
_RELATE = """
CALL (notes) {{
  UNWIND range(0, size(notes) - 1) AS i
  WITH notes, notes[i] AS source, i
  UNWIND range($runs.{0}[0][i], $runs.{0}[1][i] - 1) AS j
  WITH source, notes[j] AS target
  CREATE (source)-[:{0}]->(target)
}}"""
_CHAIN = """
CALL ({0}) {{
  UNWIND range(1, size({0}) - 1) AS i
  WITH {0}[i - 1] AS earlier, {0}[i] AS later
  CREATE (earlier)-[:NEXT]->(later)
}}"""
_MARKS = """
CALL (s, notes) {
  UNWIND range(0, size($marks) - 1) AS i
  CREATE (s)-[:HAS_MARK]->(m:Mark) SET m = $marks[i]
  WITH m, notes[$marked[i]] AS n WHERE n IS NOT NULL
  CREATE (m)-[:ON]->(n)
}"""
_PATH = """
CALL (measures) {
  UNWIND range(0, size($places) - 1) AS i
  WITH i, measures[i] AS m SET m += $places[i]
}
CALL (measures) {
  UNWIND $moves AS move
  WITH measures[move[0]] AS earlier, measures[move[1]] AS later, move[2] AS properties
  CREATE (earlier)-[r:PLAYED_NEXT]->(later) SET r = properties
}"""
_WITHOUT_MARKS = """
MATCH (s:Score {id: $id})
CALL (s) { MATCH (s)-[:HAS_MARK]->(old) DETACH DELETE old }
WITH s, COLLECT { MATCH (n:Note {score_id: $id}) RETURN n ORDER BY n.index } AS notes"""
_WITHOUT_PATH = """
MATCH (s:Score {id: $id})
CALL (s) { MATCH (s)-[:HAS_MEASURE]->()-[old:PLAYED_NEXT]->() DELETE old }
WITH COLLECT { MATCH (s)-[:HAS_MEASURE]->(m) RETURN m ORDER BY m.index } AS measures"""
# Neo4j's newer search for conflicts between reads and writes takes seconds on so long a query.
_CREATE = (
    """CYPHER eagerAnalyzer=ir
MATCH (s:Score {id: $id})
"""
    + bind_singles("s", "$times", "times")
    + """
CALL (s) { UNWIND $parts AS row CREATE (s)-[:HAS_PART]->(p:Part) SET p = row }
CALL (s) {
  UNWIND range(0, size($numbers) - 1) AS i
  CREATE (s)-[:HAS_MEASURE]->(m:Measure {
    score_id: $id, index: i, number: $numbers[i], time: $m.time[i], fifths: $m.fifths[i],
    onset: toFloat($m.onset_ticks[i]) / $grid, duration: toFloat($m.duration_ticks[i]) / $grid,
    onset_ticks: $m.onset_ticks[i], duration_ticks: $m.duration_ticks[i],
    lead_ticks: $m.lead_ticks[i], repeat_start: $m.repeat_start[i], repeat_end: $m.repeat_end[i],
    ending: $m.ending[i]})
  RETURN collect(m) AS measures
}
CALL (measures) {
  UNWIND range(0, size($b.number) - 1) AS i
  WITH i, measures[$b.measure[i]] AS m
  CREATE (m)-[:HAS_BEAT]->(b:Beat {
    score_id: $id, index: i, number: $b.number[i], measure: $numbers[$b.measure[i]],
    onset: toFloat($b.onset_ticks[i]) / $grid, onset_ticks: $b.onset_ticks[i]})
  RETURN collect(b) AS beats
}
CALL (beats, times) {
  UNWIND range(0, size($n.midi) - 1) AS i
  WITH i, times, beats[$n.beat_index[i]] AS b
  CREATE (b)-[:HAS_NOTE]->(n:Note {
    id: 'n' + i, score_id: $id, index: i,
    onset: coalesce($n.onset[i], times[3 * i]),
    duration: coalesce($n.duration[i], times[3 * i + 1]),
    beat: coalesce($n.beat[i], times[3 * i + 2]),
    onset_ticks: $n.onset_ticks[i], duration_ticks: $n.duration_ticks[i],
    midi: $n.midi[i], name: $n.name[i], tpc: $n.tpc[i],
    part: $parts[$n.part[i]].id, staff: $n.staff[i], voice: $n.voice[i],
    measure: $numbers[$n.measure[i]], grace: $n.duration_ticks[i] = 0,
    grace_order: nullIf($n.grace_order[i], 0),
    onset_seconds: $n.onset_seconds[i], duration_seconds: $n.duration_seconds[i],
    played_onset: $n.played_onset[i], played_duration: $n.played_duration[i]})
  RETURN collect(n) AS notes
}
CALL (s) {
  WITH s WHERE $metadata <> {}
  CREATE (s)-[:HAS_METADATA]->(m:Metadata) SET m = $metadata
}"""
    + _MARKS
    + _PATH
    + _CHAIN.format("measures")
    + _CHAIN.format("beats")
    + "".join(map(_RELATE.format, RELATIONS))
)


def create_score(
    tx: Transaction, score: Score, original: Original | None, *, analyze: bool = False
) -> bool:
    """Write a score's node and its music. False, with the node locked, if its id is taken."""
    companions = original.companions if original else {}
    properties = {
        "title": score.title,
        "ticks_per_quarter": score.ticks_per_quarter,
        "notes": len(score.notes),
        "measures": len(score.measures),
        "duration": score.quarters(score.duration_ticks),
        "spelled": score.spelled,
        "aligned": score.notes.played_onset is not None,
        "warnings": list(score.warnings),
        "original": original and original.key,
        "filename": original and original.name,
        "companion_names": list(companions) or None,
        "companion_keys": list(companions.values()) or None,
        "grid": original and original.grid,
        "reader": original and original.reader,
        "variant": score.variant or None,
        "music_id": score.music_id,
        "analyze": analyze or None,
        **order_properties(score),
        **piece_properties(score, original.grid if original else None),
    }
    is_new: bool = rows(tx, _CLAIM, id=score.id, properties=properties)[0]["new"]
    if is_new:
        _write_music(tx, score)
    return is_new


def _write_music(tx: Transaction, score: Score) -> None:
    beats = score.beats
    runs = target_runs(score.notes)
    write_lists(
        tx,
        _CREATE,
        id=score.id,
        grid=score.ticks_per_quarter,
        parts=[
            {"score_id": score.id, "index": i, "id": part.id, "name": part.name}
            for i, part in enumerate(score.parts)
        ],
        m=_measure_columns(score),
        numbers=[measure.number for measure in score.measures],
        b={name: getattr(beats, name).tolist() for name in ("number", "measure", "onset_ticks")},
        **_note_parameters(score),
        **_mark_parameters(score),
        **_path_parameters(score),
        metadata=dict(score.metadata),
        runs={name: np.stack(run).tolist() for name, run in runs.items()},
    )
    write_words(tx, score)


def rewrite_marks(tx: Transaction, score: Score) -> None:
    """In place of those that the stored score has."""
    write_lists(tx, _WITHOUT_MARKS + _MARKS, id=score.id, **_mark_parameters(score))


def rewrite_path(tx: Transaction, score: Score) -> None:
    """The jumps of a stored score's measures, and the order in which they are played."""
    write_lists(tx, _WITHOUT_PATH + _PATH, id=score.id, **_path_parameters(score))


def _path_parameters(score: Score) -> dict[str, Any]:
    return {"places": measure_places(score), "moves": [*map(list, measure_moves(score))]}


def _mark_parameters(score: Score) -> dict[str, Any]:
    return {"marks": _mark_rows(score), "marked": [mark.note for mark in score.marks]}


def _measure_columns(score: Score) -> dict[str, list[Any]]:
    columns = {name: [getattr(m, name) for m in score.measures] for name in _MEASURE_FIELDS}
    return columns | {"time": [str(measure.meter) for measure in score.measures]}


def _mark_rows(score: Score) -> list[dict[str, Any]]:
    places = score.locate(np.array([mark.onset_ticks for mark in score.marks], dtype=np.int64))
    rows = zip(score.marks, mark_records(score), places.measure_index.tolist(), strict=True)
    return [
        {name: value for name, value in record.items() if name != "note"}
        | {
            "score_id": score.id,
            "index": index,
            "measure": score.measures[measure].number,
            "onset_ticks": mark.onset_ticks,
            "duration_ticks": mark.duration_ticks,
        }
        for index, (mark, record, measure) in enumerate(rows)
    ]


def _note_parameters(score: Score) -> dict[str, Any]:
    """`times` has each note's onset, duration and beat, and `n` those that need a double."""
    notes = score.notes
    places = score.locate(notes.onset_ticks)
    grid = score.ticks_per_quarter
    times = {
        "onset": notes.onset_ticks / grid,
        "duration": notes.duration_ticks / grid,
        "beat": places.beat,
    }
    arrays = vars(notes) | {"beat_index": places.beat_index, "measure": places.measure_index}
    columns: dict[str, Any] = {
        name: small_integers(array) if array.dtype.kind == "i" else array.tolist()
        for name, array in arrays.items()
        if array is not None
    }
    columns |= played_columns(notes) | {"name": notes.names()}
    columns |= {name: needing_doubles(values) for name, values in times.items()}
    return {"n": columns, "times": vector(np.column_stack([*times.values()]).ravel())}
