"""`(:Passage)`: a few measures with the harmony model's embedding, in Neo4j's vector index."""

from collections.abc import Sequence

import numpy as np

from graphstore.database import Database, Transaction, rows, write_lists
from graphstore.search.corpus import Corpus
from graphstore.search.query import Hits, Place, Query, literal
from scoregraph.errors import InputError, NotFoundError
from scoregraph.model.passages import Passage
from scoregraph.model.score import Score

_NEIGHBOURS = 200

_CLEAR = """
MATCH (s:Score {id: $id}) SET s.passages = $version
WITH s CALL (s) { MATCH (s)-[:HAS_PASSAGE]->(p) DETACH DELETE p }
RETURN s.id AS id
"""
_WRITE = """
MATCH (s:Score {id: $id})
UNWIND $rows AS row
CREATE (s)-[:HAS_PASSAGE]->(p:Passage {
  score_id: s.id, model: $version, measure: row.measure, onset_ticks: row.start,
  duration_ticks: row.length, onset: toFloat(row.start) / s.ticks_per_quarter,
  duration: toFloat(row.length) / s.ticks_per_quarter})
WITH p, row CALL db.create.setNodeVectorProperty(p, 'embedding', row.embedding)
"""
_VERSION = "MATCH (s:Score {id: $id}) RETURN s.passages AS version"
_NEAR = """MATCH (:Score {{id: {id}}})-[:HAS_PASSAGE]->(given) WHERE given.onset_ticks <= {ticks}
WITH given ORDER BY given.onset DESC LIMIT 1
CALL db.index.vector.queryNodes('passage_embedding', {count}, given.embedding) YIELD node, score
WITH given, node AS p, score WHERE p.model = given.model
  AND (p.score_id <> given.score_id OR abs(p.onset - given.onset) >= given.duration)
{scores}
RETURN s.id AS score_id, p.measure AS measure, p.onset AS onset, p.duration AS duration,
  score AS similarity
ORDER BY similarity DESC"""


def write_passages(
    database: Database, score: Score, version: str, passages: Sequence[Passage]
) -> None:
    found = [
        {
            "measure": score.measures[p.first].number,
            "start": (start := score.measures[p.first].onset_ticks),
            "length": score.measures[p.last].offset_ticks - start,
            "embedding": p.embedding.tolist(),
        }
        for p in passages
    ]

    def work(tx: Transaction) -> None:
        if rows(tx, _CLEAR, id=score.id, version=version):
            write_lists(tx, _WRITE, id=score.id, version=version, rows=found)

    database.writing(work)


def passage_version(database: Database, score_id: str) -> str | None:
    """The model that made a score's passages."""
    return next((row["version"] for row in database.read(_VERSION, id=score_id)), None)


def find_alike(database: Database, corpus: Corpus, query: Query, place: Place) -> Hits:
    position = {score.id: index for index, score in enumerate(corpus.scores)}
    if place.score_id not in position:
        raise NotFoundError(f"There is no score with the id {place.score_id!r}.")
    if passage_version(database, place.score_id) is None:
        raise InputError("like: the harmony model has not analysed that score yet.")
    digest = corpus.digests[position[place.score_id]]
    ticks = round((place.onset or 0) * digest.grid)
    if place.measure is not None:
        if str(place.measure) not in digest.measures:
            raise InputError(f"like: the score has no measure {place.measure!r}.")
        ticks = int(digest.columns["measure.onset"][digest.measures.index(str(place.measure))])
    # The index cannot filter, so it is asked for more where filters will drop some.
    count = _NEIGHBOURS * (1 if query.scores(corpus).all() else 10)
    scores = query.cypher().replace("(s:Score)", "(s:Score {id: p.score_id})", 1)
    cypher = _NEAR.format(id=literal(place.score_id), ticks=ticks, count=count, scores=scores)
    found = [row for row in database.read(cypher) if row["score_id"] in position]
    score = np.array([position[row["score_id"]] for row in found], np.int64)
    onset, length, similarity = (
        np.array([r[n] for r in found]) for n in ("onset", "duration", "similarity")
    )
    start, end = (
        np.rint(t * corpus.grids[score]).astype(np.int64) for t in (onset, onset + length)
    )
    return Hits(score, start, end, cypher, similarity=similarity)
