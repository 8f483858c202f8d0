"""From what the network says of single notes to ranked motifs with their occurrences.

1. `repeats` lists the stretches of melody that recur, and a judge says how well each is cut.
2. `groups` shares the notes out among the best of them, and searches for their other forms.
3. `kinship` joins the groups that a second judge takes for variants of one motif.
4. `ranking` describes the motifs. A third judge ranks them, and a fourth gives the confidences.

Where a piece opens with imitation, its `subject` comes first, whatever the judges say.
"""

from collections.abc import Sequence

import numpy as np
from torch import nn

from learners.tasks.motifs.groups import Candidates, Group, groups_of
from learners.tasks.motifs.judge import BIAS, Judge
from learners.tasks.motifs.kinship import families, pair_features
from learners.tasks.motifs.lessons import Teacher
from learners.tasks.motifs.lines import Lines, Path
from learners.tasks.motifs.ranking import Motif, features_of, motifs_from, ranked
from learners.tasks.motifs.repeats import repeats_of
from learners.tasks.motifs.subject import subject_of
from scoregraph.arrays import Floats
from scoregraph.model.analysis import Occurrence
from scoregraph.model.motifs import letter
from scoregraph.model.score import Score
from scoregraph.motifs.variation import occurrence_of, with_variations


class Discovery(nn.Module):
    """The four judges. Their priors are rough, and `fit` does the rest."""

    def __init__(self) -> None:
        super().__init__()
        cut = {BIAS: -1.5, "odds": 0.3, "starts": 0.2, "ends": 0.2}
        self.cut = Judge(52, cut, hidden=32, hold=0.012)
        self.kinship = Judge(13, {BIAS: -2.5, "moves": 2.0, "contour": 2.0})
        self.worth = Judge(13, {BIAS: 0.5, "share": 0.3, "odds": 0.2}, hold=0.3)
        self.confidence = Judge(48, {BIAS: 0.0, "odds": 0.5}, hold=1.5)

    def find(self, score: Score, probabilities: Floats) -> list[Occurrence]:
        """The occurrences of the score's motifs, by rank and then by time.

        `probabilities` is [notes, 3]: that a note is motivic, that it starts an occurrence, and
        that it ends one.
        """
        lines = Lines(score, probabilities)
        subject = subject_of(lines)
        motifs = self._motifs(lines, self._groups(lines, subject), subject)
        if not motifs:
            return []
        of_motifs, of_occurrences = features_of(lines, motifs)
        ends = np.cumsum([len(motif.paths) for motif in motifs])
        confidences = np.split(self.confidence(of_occurrences).astype(float).round(3), ends)
        found = []
        for place, number in enumerate(ranked(motifs, self.worth(of_motifs), subject)):
            for path, sure in zip(motifs[number].paths, confidences[number].tolist(), strict=True):
                found.append(
                    occurrence_of(score, letter(place), lines.notes(path), place + 1, sure)
                )
        return with_variations(score, found)

    def fit(self, examples: Sequence[tuple[Score, Floats, Sequence[Occurrence]]]) -> None:
        """Learn from scores with their probabilities and all of an analyst's occurrences.

        The probabilities must be as on unseen music, or the judges will trust them too far. Each
        judge learns from what the ones before it leave.
        """
        teachers = [Teacher(Lines(score, own), true) for score, own, true in examples if true]
        self.cut.fit([lesson for x in teachers for lesson in x.on_cuts(repeats_of(x.lines))])
        grouped = [(x, self._groups(x.lines, None)) for x in teachers]
        self.kinship.fit([x.on_kinship(groups) for x, groups in grouped if len(groups) > 1])
        found = [(x, self._motifs(x.lines, groups, None)) for x, groups in grouped]
        lessons = [x.on_motifs(motifs) for x, motifs in found if motifs]
        self.worth.fit([on_worth for on_worth, _ in lessons])
        self.confidence.fit([on_confidence for _, on_confidence in lessons])

    def _groups(self, lines: Lines, subject: Path | None) -> list[Group]:
        judged = ((repeats, self.cut(repeats.features)) for repeats in repeats_of(lines))
        return groups_of(lines, Candidates.of(judged), subject)

    def _motifs(self, lines: Lines, groups: Sequence[Group], subject: Path | None) -> list[Motif]:
        kinship = self.kinship(pair_features(lines, groups)) if len(groups) > 1 else np.zeros(0)
        return motifs_from(families(groups, kinship), subject)
