"""What an analyst's motifs teach the judges of discovery."""

from collections.abc import Iterable, Sequence
from itertools import chain

import numpy as np
from scipy.sparse import csr_array

from learners.tasks.motifs.groups import Group
from learners.tasks.motifs.judge import Lesson
from learners.tasks.motifs.kinship import pair_features
from learners.tasks.motifs.lines import Lines
from learners.tasks.motifs.metrics import three_layer
from learners.tasks.motifs.ranking import Motif, features_of
from learners.tasks.motifs.repeats import Repeats
from scoregraph.arrays import Floats, Ints
from scoregraph.model.analysis import Occurrence
from scoregraph.motifs.variation import occurrence_of

_LEAST_BELONGING = 0.4
_STRICTNESS = 3


class Teacher:
    """Compares candidates in one score with the analyst's occurrences."""

    def __init__(self, lines: Lines, reference: Sequence[Occurrence]) -> None:
        self.lines, self.reference = lines, reference
        self.sizes = np.array([len(x.notes) for x in reference])
        notes = list(chain.from_iterable(x.notes for x in reference))
        owners = np.repeat(np.arange(len(reference)), self.sizes)
        shape = (len(lines.score.notes), len(reference))
        self.members = csr_array((np.ones(len(notes)), (notes, owners)), shape)[lines.surface.notes]
        """[notes of the surface, occurrences]"""
        names = np.array([x.motif for x in reference])
        self.is_in = self.members @ (names[:, None] == np.unique(names)) > 0
        """[notes of the surface, motifs]"""

    def on_cuts(self, repeats: Iterable[Repeats]) -> list[Lesson]:
        """One lesson, if anything recurs. A stretch that is nearly right counts for little."""
        own = list(repeats)
        if not own:
            return []
        features = {x: np.concatenate([r.features[x] for r in own]) for x in own[0].features}
        return [
            Lesson(features, np.concatenate([self._overlaps(r.paths) for r in own]) ** _STRICTNESS)
        ]

    def on_kinship(self, groups: Sequence[Group]) -> Lesson:
        """Of the groups that belong to some motif, whether two belong to the same."""
        shares = self._shares(groups)
        motif, belongs = shares.argmax(axis=1), shares.max(axis=1) > _LEAST_BELONGING
        one, other = np.triu_indices(len(groups), 1)
        is_known = belongs[one] & belongs[other]
        features = {name: x[is_known] for name, x in pair_features(self.lines, groups).items()}
        return Lesson(features, (motif[one] == motif[other])[is_known].astype(float))

    def on_motifs(self, motifs: Sequence[Motif]) -> tuple[Lesson, Lesson]:
        """How well each motif matches one of the analyst's, and which occurrences are right.

        One is right if most of its notes are in the analyst's motif that is nearest to its own.
        """
        lines = self.lines
        found = [[occurrence_of(lines.score, "", lines.notes(x)) for x in m.paths] for m in motifs]
        worth = np.array([three_layer(self.reference, own).precision for own in found])
        shares = (self._shares([[path] for path in motif.paths]) for motif in motifs)
        is_right = np.concatenate([own[:, own.sum(axis=0).argmax()] > 0.5 for own in shares])
        of_motifs, of_occurrences = features_of(lines, motifs)
        return Lesson(of_motifs, worth), Lesson(of_occurrences, is_right.astype(float))

    def _shares(self, groups: Sequence[Group]) -> Floats:
        """[groups, the analyst's motifs]: the share of a group's notes that are in that motif."""
        return np.array([self.is_in[list(chain(*group))].mean(axis=0) for group in groups])

    def _overlaps(self, paths: Ints) -> Floats:
        """The greatest share of notes that each stretch has in common with an occurrence."""
        places, stretches = np.nonzero(paths >= 0)
        shape = (paths.shape[1], len(self.lines))
        own = csr_array((np.ones(len(places)), (stretches, paths[places, stretches])), shape)
        shared = (own @ self.members).tocoo()
        longer = np.maximum(np.bincount(stretches)[shared.row], self.sizes[shared.col])
        overlaps = np.zeros(paths.shape[1])
        np.maximum.at(overlaps, shared.row, shared.data / longer)
        return overlaps
