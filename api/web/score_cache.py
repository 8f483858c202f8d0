"""The scores that were shown last, kept in memory until they change."""

import threading
from functools import lru_cache

from graphstore.store import Store
from scoregraph.model.analysis import Analysis
from scoregraph.model.score import Score
from scoregraph.notation.arrangement import ARRANGING_TASKS

LABELLED = ("harmony", "cadence", "form")
"""The tasks whose layers every score in the cache has with it."""


class ScoreCache:
    def __init__(self, store: Store) -> None:
        self._store, self._load = store, lru_cache(maxsize=24)(self._read)
        self._locks = [threading.Lock() for _ in range(64)]

    def get(self, score_id: str) -> tuple[Score, tuple[Analysis, ...]]:
        # The page asks for a score's document and its notation at once. One reading serves both.
        with self._locks[hash(score_id) % len(self._locks)]:
            return self._load(score_id, self._store.revision(score_id))

    def _read(self, score_id: str, revision: str) -> tuple[Score, tuple[Analysis, ...]]:
        score, layers = self._store.load_with_layers(score_id, tasks=LABELLED)
        if not score.spelled:
            layers += self._store.load_with_layers(score_id, tasks=ARRANGING_TASKS)[1]
        return score, layers
