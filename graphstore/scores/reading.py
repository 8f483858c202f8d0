"""Reading a score back. Notes come as columns, which is ten times as fast as rows.

In a young store Neo4j takes the notes' indexes for empty, and without hints would go through them.
"""

from typing import Any

import numpy as np

from graphstore.database import Transaction, rows
from scoregraph.model.idioms import ScoreIdiom
from scoregraph.model.marks import Mark
from scoregraph.model.meter import Measure, Meter
from scoregraph.model.notes import Notes
from scoregraph.model.score import Part, Score

_HEAD = """
MATCH (s:Score {id: $id})
RETURN s.ticks_per_quarter AS grid, s.title AS title, s.spelled AS spelled, s.warnings AS warnings,
  coalesce(head([(s)-[:BY]->(c) | c.name]), '') AS composer,
  coalesce(s.variant, '') AS variant, [s.idiom, s.idiom_reason, s.idiom_source] AS idiom,
  COLLECT { MATCH (s)-[:HAS_PART]->(p) RETURN [p.id, p.name] ORDER BY p.index } AS parts,
  COLLECT {
    MATCH (s)-[:HAS_MEASURE]->(m)
    RETURN [m.number, m.onset_ticks, m.duration_ticks, m.time, m.fifths, m.lead_ticks,
            m.repeat_start, m.repeat_end, m.ending, coalesce(m.jumps, []), coalesce(m.times, 2)]
    ORDER BY m.index
  } AS measures,
  COLLECT {
    MATCH (s)-[:HAS_MARK]->(m)
    RETURN [m.kind, m.onset_ticks, m.duration_ticks, m.part, m.staff, m.voice, m.text,
            head([(m)-[:ON]->(n) | n.index]), m.verse, m.quarters_per_minute]
    ORDER BY m.index
  } AS marks,
  head([(s)-[:HAS_METADATA]->(m) | properties(m)]) AS metadata, s.aligned AS aligned,
  EXISTS {
    MATCH (n:Note {score_id: $id, id: 'n0'}) USING INDEX SEEK n:Note(score_id, id)
    WHERE n.onset_seconds IS NOT NULL
  } AS timed
"""
_NOTES = """
MATCH (n:Note {score_id: $id}) USING INDEX SEEK n:Note(score_id)
RETURN collect(n.index) AS index, collect(n.onset_ticks) AS onset_ticks,
  collect(n.duration_ticks) AS duration_ticks, collect(n.midi) AS midi, collect(n.tpc) AS tpc,
  collect($part_index[n.part]) AS part, collect(n.staff) AS staff, collect(n.voice) AS voice,
  collect(coalesce(n.grace_order, 0)) AS grace_order
"""
_SECONDS = """,
  collect(n.onset_seconds) AS onset_seconds, collect(n.duration_seconds) AS duration_seconds
"""
_PLAYED = """,
  collect(coalesce(n.played_onset, NaN)) AS played_onset,
  collect(coalesce(n.played_duration, NaN)) AS played_duration
"""


def read_score(tx: Transaction, score_id: str) -> Score | None:
    found = rows(tx, _HEAD, id=score_id)
    if not found:
        return None
    head = found[0]
    parts = tuple(Part(*row) for row in head["parts"])
    part_index = {part.id: index for index, part in enumerate(parts)}
    query = _NOTES
    if head["timed"]:
        query += _SECONDS
    if head["aligned"]:
        query += _PLAYED
    (columns,) = rows(tx, query, id=score_id, part_index=part_index)
    order = np.argsort(columns.pop("index"))
    arrays: dict[str, Any] = {k: np.array(v)[order] for k, v in columns.items() if v}
    return Score(
        ticks_per_quarter=head["grid"],
        notes=Notes(**arrays) if arrays else Notes.from_rows([]),
        measures=tuple(map(_measure, head["measures"])),
        parts=parts,
        title=head["title"],
        composer=head["composer"],
        spelled=head["spelled"],
        warnings=tuple(head["warnings"]),
        marks=tuple(
            Mark(kind, onset, duration, part_index[part], *rest)
            for kind, onset, duration, part, *rest in head["marks"]
        ),
        metadata=head["metadata"] or {},
        variant=head["variant"],
        idiom=ScoreIdiom(*head["idiom"]) if all(head["idiom"]) else None,
    )


def _measure(row: list[Any]) -> Measure:
    number, onset, duration, time, fifths, lead, opens, closes, ending, jumps, times = row
    meter = Meter.parse(time)
    return Measure(
        number, onset, duration, meter, fifths, lead, opens, closes, ending, tuple(jumps), times
    )
