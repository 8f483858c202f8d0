"""The scores that were engraved last, kept at hand until they change."""

from functools import lru_cache

from graphstore.store import Store
from scoregraph.analysis import Analysis
from scoregraph.notation.arrangement import ARRANGING_TASKS
from scoregraph.score import Score


class Shelf:
    def __init__(self, store: Store) -> None:
        self._store, self._load = store, lru_cache(maxsize=24)(self._read)

    def get(self, score_id: str) -> tuple[Score, tuple[Analysis, ...]]:
        return self._load(score_id, self._store.revision(score_id))

    def _read(self, score_id: str, revision: str) -> tuple[Score, tuple[Analysis, ...]]:
        score, layers = self._store.load_with_layers(score_id, tasks=("harmony", "cadence", "form"))
        if not score.spelled:
            layers += self._store.load_with_layers(score_id, tasks=ARRANGING_TASKS)[1]
        return score, layers
