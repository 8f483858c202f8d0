"""A score as a notebook holds it: the music, the file that it came from, and a way to partitura."""

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

from ingest.formats.partitura.writer import to_partitura
from ingest.unfolding.unfolding import unfold
from scoregraph.model.analysis import Analysis
from scoregraph.model.idioms import ScoreIdiom
from scoregraph.model.score import Score
from scoregraph.model.stated import STATED_TASKS
from scoregraph.model.unfolded import UnfoldedScore


class LoadedScore(Score):
    """A `Score` from `scoregraph.load`."""

    file: bytes | None = None
    """What it was read from, to draw and to put labels into. A changed copy has none."""
    stated: tuple[Analysis, ...] = ()
    """That file's figured bass and chord symbols."""

    @classmethod
    def of(
        cls, score: Score, file: bytes | None = None, layers: Sequence[Analysis] = ()
    ) -> "LoadedScore":
        """With the figures and symbols among the `layers`. One that is loaded stays as it is."""
        if isinstance(score, cls):
            return score
        kind = _LoadedUnfolded if isinstance(score, UnfoldedScore) else cls
        loaded = kind(**{field.name: getattr(score, field.name) for field in fields(score)})
        loaded.file = file
        loaded.stated = tuple(layer for layer in layers if layer.task in STATED_TASKS)
        return loaded

    def with_idiom(self, idiom: ScoreIdiom) -> "LoadedScore":
        """A copy that keeps its file."""
        changed = replace(self, idiom=idiom)
        changed.file, changed.stated = self.file, self.stated
        return changed

    def unfolded(self) -> "LoadedScore":
        """The music as it is played, with its repeats and jumps written out.

        Its `written.measures` and `written.notes` have the positions that each of its own has
        here, and `written.measure_passes` and `written.note_passes` count the passes from 1.

        >>> played = scoregraph.load("sonata.mxl").unfolded()
        """
        score, stated = unfold(self, self.stated)
        return LoadedScore.of(score, layers=stated)

    def to_partitura(self) -> Any:
        """The music as a `partitura.score.Score`, at sounding pitch and with our note ids.

        >>> score = scoregraph.load("sonata.mxl")
        >>> len(score.to_partitura().note_array()) == len(score.notes)
        True
        """
        return to_partitura(self)


class _LoadedUnfolded(LoadedScore, UnfoldedScore):
    """One that knows its way back to the written score."""
