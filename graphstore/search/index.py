"""The digests of all scores, in this process."""

import contextlib
import threading
from collections.abc import Sequence

from graphstore.analyses.lifecycle import read_layers
from graphstore.database import Database, Transaction
from graphstore.scores.locks import keep_readers_out, unknown_score
from graphstore.scores.reading import read_score
from graphstore.search.columns import TABLES
from graphstore.search.corpus import Corpus, Listed
from graphstore.search.digest import Digest, digest_of
from graphstore.search.stored import read_digests, write_digest
from scoregraph.errors import NotFoundError
from scoregraph.model.analysis import SOURCES, Analysis
from scoregraph.model.score import Score

# A score's piece changes without a new revision, when another encoding is stored, and so may its
# idiom.
_STATE = """
MATCH (s:Score&!Replaced)
RETURN collect(s.revision + coalesce(s.piece, '') + coalesce(s.idiom, '')
  + coalesce(s.cleffing, '') + coalesce(s.mode, '')) AS states
"""
_LIST = """
MATCH (s:Score&!Replaced)
WITH s, head([(s)-[:BY]->(c) | c.name]) AS composer ORDER BY composer, s.title, s.id
RETURN collect([
  s.id, s.title, composer, s.year, [(c)-[:CONTAINS]->(s) | c.name], s.revision, s.year_end,
  coalesce(s.tags, []), s.piece, s.idiom, s.final, s.system, s.cleffing, s.mode
]) AS scores
"""


def refresh_index(
    database: Database, score_id: str, at_hand: Sequence[Analysis] = (), score: Score | None = None
) -> tuple[str, Digest]:
    """Pack a score as it is now. Returns its revision too.

    Stored layers that are `at_hand` are not read again, nor is the `score`, if it is given.
    """

    def transaction(tx: Transaction) -> tuple[str, Digest]:
        keep_readers_out(tx, score_id)
        if (music := score or read_score(tx, score_id)) is None:
            raise unknown_score(score_id)
        digest = digest_of(music, read_layers(tx, score_id, list(TABLES), SOURCES, at_hand))
        return write_digest(tx, score_id, digest), digest

    return database.locking(transaction)


class SearchIndex:
    """Follows the store: each use first asks which scores have changed. Safe between threads."""

    def __init__(self, database: Database) -> None:
        self._database, self._lock = database, threading.Lock()
        self._digests: dict[str, tuple[str, Digest]] = {}
        self._state: set[str] | None = None
        self._corpus = Corpus([], [])

    def corpus(self) -> Corpus:
        state = set(self._database.read(_STATE)[0]["states"])
        with self._lock:
            if state != self._state:
                self._corpus = self._load()
                self._state = {score.state for score in self._corpus.scores}
            return self._corpus

    def _load(self) -> Corpus:
        listed = [Listed(*row) for row in self._database.read(_LIST)[0]["scores"]]
        known = self._digests
        fresh = {
            s.id: known[s.id] for s in listed if s.id in known and known[s.id][0] == s.revision
        }
        missing = [score.id for score in listed if score.id not in fresh]
        fresh |= read_digests(self._database, missing)
        for score_id in (name for name in missing if name not in fresh):
            with contextlib.suppress(NotFoundError):
                fresh[score_id] = refresh_index(self._database, score_id)
        self._digests, present = fresh, [score for score in listed if score.id in fresh]
        return self._corpus.updated(present, [fresh[score.id][1] for score in present])
