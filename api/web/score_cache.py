"""The scores that were shown last, kept in memory until they change."""

import threading
from functools import lru_cache, partial

from graphstore.scores.provenance import provenance_of
from graphstore.store import Store
from ingest.drawing.drawer import ScoreDrawer
from ingest.notation.analysis_labels import LABELLED
from scoregraph.model.analysis import Analysis, base_layers
from scoregraph.model.score import Score
from scoregraph.transcription.arrangement import ARRANGING_TASKS
from workers.labels.citing import current_state
from workers.runtime.artifacts import Artifacts

CACHED_TASKS = (*LABELLED, "motifs")
"""Those whose labels a score's page shows unasked."""

_Loaded = tuple[Score, tuple[Analysis, ...], int]


class ScoreCache:
    """`artifacts` has the scores' files, from which their notation is drawn."""

    def __init__(self, store: Store, artifacts: Artifacts) -> None:
        self._store, self._load = store, lru_cache(maxsize=24)(self._read)
        self._artifacts, self._drawer = artifacts, lru_cache(maxsize=12)(self._new_drawer)
        self._locks = [threading.Lock() for _ in range(64)]

    def get(self, score_id: str, as_of: int | None = None) -> tuple[Score, tuple[Analysis, ...]]:
        """A score with its labels, and for MIDI with the layers that its notation needs.

        With `as_of`, they are the former labels of that number.
        """
        return self.with_state(score_id, as_of)[:2]

    def with_state(self, score_id: str, as_of: int | None) -> _Loaded:
        """The same, and the `as_of` that will give these labels once they have changed."""
        # The page asks for a score's document and its notation at once. One reading serves both.
        with self._lock_for(score_id):
            return self._load(score_id, self._store.revision(score_id), as_of)

    def drawer(self, score_id: str) -> ScoreDrawer:
        """It outlasts changes to the labels, so a correction does not read the file again."""
        original = self._store.original(score_id)
        with self._lock_for(score_id):
            return self._drawer(score_id, original.key if original else None)

    def credits(self, score_id: str) -> list[str]:
        """A line for each corpus that the score has a licence or a credit from, or its labels."""
        files = {layer.file for layer in base_layers(self.get(score_id)[1])}
        return [str(known) for known in provenance_of(self._store.database, score_id, files)]

    def _lock_for(self, score_id: str) -> threading.Lock:
        return self._locks[hash(score_id) % len(self._locks)]

    def _new_drawer(self, score_id: str, file_key: str | None) -> ScoreDrawer:
        score, _, _ = self._load(score_id, self._store.revision(score_id), None)
        if file_key is None:
            return ScoreDrawer(score, lambda: None)
        return ScoreDrawer(score, partial(self._artifacts.get, file_key))

    def _read(self, score_id: str, revision: str, as_of: int | None) -> _Loaded:
        state = as_of or current_state(self._store, score_id)
        score, layers = self._store.load_with_layers(score_id, tasks=CACHED_TASKS, as_of=as_of)
        if not score.spelled:
            layers += self._store.load_with_layers(score_id, tasks=ARRANGING_TASKS)[1]
        return score, layers, state
