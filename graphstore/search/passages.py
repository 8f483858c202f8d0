"""`(:Passage)`: a few measures with the harmony model's embedding, in Neo4j's vector index."""

import numpy as np

from graphstore.database import Database, Transaction, write_lists
from graphstore.scores.locks import unknown_score
from graphstore.search.corpus import Corpus
from graphstore.search.cypher_text import literal
from graphstore.search.query import Hits, Place, Query
from scoregraph.errors import InputError
from scoregraph.model.passages import Embedded
from scoregraph.model.score import Score

_WRITE = """
MATCH (s:Score {id: $id}) SET s.passages = $version
WITH s CALL (s) { MATCH (s)-[:HAS_PASSAGE]->(p) DETACH DELETE p }
UNWIND $rows AS row
CREATE (s)-[:HAS_PASSAGE]->(p:Passage {
  score_id: s.id, model: $version, measure: row.measure, onset_ticks: row.start,
  duration_ticks: row.length, onset: toFloat(row.start) / s.ticks_per_quarter,
  duration: toFloat(row.length) / s.ticks_per_quarter})
WITH p, row CALL db.create.setNodeVectorProperty(p, 'embedding', row.embedding)
"""
_VERSION = "MATCH (s:Score {id: $id}) RETURN s.passages AS version"
_RANKED = """MATCH (:Score {{id: {id}}})-[:HAS_PASSAGE]->(given) WHERE given.onset_ticks <= {ticks}
WITH given, given.embedding AS embedding ORDER BY given.onset DESC LIMIT 1
{scores}
MATCH (s)-[:HAS_PASSAGE]->(p) WHERE p.model = given.model
  AND (p.score_id <> given.score_id OR abs(p.onset - given.onset) >= given.duration)
WITH s, p, vector.similarity.cosine(p.embedding, embedding) AS similarity
ORDER BY similarity DESC, s.id, p.onset_ticks
"""
_AS_ROWS = """RETURN s.id AS score_id, p.measure AS measure, p.onset AS onset,
  p.duration AS duration, similarity"""
_AS_COLUMNS = """RETURN collect(s.id) AS ids, collect(p.onset_ticks) AS starts,
  collect(p.duration_ticks) AS lengths, collect(coalesce(similarity, 0)) AS similarities"""


def write_passages(tx: Transaction, score: Score, embedded: Embedded) -> None:
    """In place of those that the score has."""
    found = [
        {
            "measure": score.measures[p.first].number,
            "start": (start := score.measures[p.first].onset_ticks),
            "length": score.measures[p.last].offset_ticks - start,
            "embedding": p.embedding.tolist(),
        }
        for p in embedded.passages
    ]
    write_lists(tx, _WRITE, id=score.id, version=embedded.model, rows=found)


def passage_version(database: Database, score_id: str) -> str | None:
    """The model that made a score's passages."""
    return next((row["version"] for row in database.read(_VERSION, id=score_id)), None)


def find_alike(database: Database, corpus: Corpus, query: Query, place: Place) -> Hits:
    """All passages of the chosen scores, the nearest first.

    The vector index can neither filter nor count, so each passage is compared.
    """
    position = {score.id: index for index, score in enumerate(corpus.scores)}
    if place.score_id not in position:
        raise unknown_score(place.score_id)
    if passage_version(database, place.score_id) is None:
        raise InputError("like: the harmony model has not analysed that score yet.")
    digest = corpus.digests[position[place.score_id]]
    ticks = round((place.onset or 0) * digest.grid)
    if place.measure is not None:
        if str(place.measure) not in digest.measures:
            raise InputError(f"like: the score has no measure {place.measure!r}.")
        ticks = int(digest.column("measure", "onset")[digest.measures.index(str(place.measure))])
    ranked = _RANKED.format(id=literal(place.score_id), ticks=ticks, scores=query.cypher())
    (found,) = database.read(ranked + _AS_COLUMNS)
    score = np.array([position.get(score_id, -1) for score_id in found["ids"]], np.int64)
    start, length = (np.array(found[name], np.int64) for name in ("starts", "lengths"))
    similarity = np.array(found["similarities"])
    hits = Hits(score, start, start + length, ranked + _AS_ROWS, similarity=similarity)
    return hits.only(score >= 0)
