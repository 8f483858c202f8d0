"""The voices task: within each measure, which chord or note follows which.

Each chord is pooled into one node, the nodes are linked by linear assignment, and the links are
handed back to the notes. So no voice splits or merges, and a chord stays in one voice.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import torch
from torch import Tensor
from torch_geometric.utils import scatter

from learners.config import Config
from learners.data.graph import ModelGraph
from learners.data.sample import NO_LABEL, Sample, Target
from learners.decoding.candidates import lasting, near_pairs
from learners.decoding.choices import Choices
from learners.designs import design
from learners.nn.encoder import Encoded
from learners.nn.link_scorer import LinkScorer
from learners.piece import Piece
from learners.task import Case, Evidence, Tally, Task
from learners.tasks.voices.chords import lowest_notes
from learners.tasks.voices.graces import with_grace_notes
from learners.tasks.voices.metrics import chords_of_links, voice_counts, voice_f1
from learners.tasks.voices.reference import notated_case, notated_voices
from scoregraph.arrays import Ints
from scoregraph.model.analysis import ChordNotes, Item, Link, StaffChoice

_REACH = 8


class VoicesTask(Task):
    name = "voices"
    criterion = "voice F1"
    mixed = True

    @classmethod
    def build(cls, config: Config, vocabulary: Mapping[str, Any]) -> Task:
        task: Task = design("voices", config.link_head)(config, vocabulary)
        return task

    @classmethod
    def cases(cls, piece: Piece) -> list[Case]:
        return super().cases(piece) or notated_case(piece, cls.name)

    def targets(self, case: Case, sample: Sample) -> dict[str, Target]:
        """How many notes back the chord's lowest note is, and how many ahead the next chord's."""
        links, count = case.reference.of(Link), len(sample.note_x)
        lowest = lowest_notes(count, chords_of_links(links))
        if notated := notated_voices(case.score):
            unlinked = (
                np.bincount([n for x in links for n in (x.first, x.second)], minlength=count) == 0
            )
            lowest[unlinked] = lowest_notes(count, notated.chords)[unlinked]
        steps = np.stack([np.arange(count) - lowest, np.zeros_like(lowest)], axis=1)
        for link in links:
            steps[link.first, 1] = lowest[link.second] - link.first
        if case.reference.checked is not None:
            steps[steps[:, 1] == 0, 1] = NO_LABEL
        steps[case.score.notes.grace] = NO_LABEL
        return {"voices": Target("note", steps)}

    def links(self, evidence: Evidence, lowest: Ints) -> list[Link]:
        """Between chords, each of which its lowest note stands for."""
        raise NotImplementedError

    def decode(self, evidence: Evidence) -> list[Link]:
        chords = [x for x in evidence.earlier.get("chords", ()) if isinstance(x, ChordNotes)]
        staves = [x.staff for x in evidence.earlier.get("staves", ()) if isinstance(x, StaffChoice)]
        lowest = lowest_notes(len(evidence.score.notes), chords)
        links = with_grace_notes(self.links(evidence, lowest), evidence.score.notes, lowest, staves)
        members: dict[int, list[int]] = defaultdict(list)
        for note, chord in enumerate(lowest.tolist()):
            members[chord].append(note)
        unpooled = (
            Link(first, second, link.confidence)
            for link in links
            for first in members[link.first]
            for second in members[link.second]
        )
        return sorted(unpooled, key=lambda link: (link.first, link.second))

    def tally(self, case: Case, estimated: Sequence[Item]) -> Tally:
        found = [item for item in estimated if isinstance(item, Link)]
        if case.reference.checked is not None:
            decided = {link.first for link in case.reference.of(Link)}
            found = [link for link in found if link.first in decided]
        return voice_counts(case.score, case.reference.of(Link), found)

    def figures(self, tally: Tally) -> dict[str, float]:
        return {"voice F1": voice_f1(tally)}


class PooledVoices(VoicesTask):
    """Pools first, and scores each candidate against its rivals, as in the shipped model."""

    def __init__(self, config: Config, vocabulary: Mapping[str, Any]) -> None:
        super().__init__(config, vocabulary)
        self.scorer = LinkScorer(config.note_width, chords=True)

    def _choices(self, encoded: Encoded, batch: ModelGraph, lowest: Tensor) -> Choices:
        chords = np.intersect1d(lowest.cpu(), lasting(batch))
        pairs = near_pairs(batch, chords, chords, batch.note_measure, _REACH, touching=True)
        states = scatter(encoded.notes, lowest, dim_size=len(lowest), reduce="mean")
        choices: Choices = self.scorer(states, batch, *pairs, lowest)
        return choices

    def labelled_loss(self, encoded: Encoded, batch: ModelGraph) -> Tensor:
        back, ahead = batch.targets["voices"].T
        lowest = torch.arange(len(back), device=back.device) - back.clamp(min=0)
        surprise = self._choices(encoded, batch, lowest).surprise(ahead.where(back == 0, NO_LABEL))
        return 2 * surprise / len(back)

    def links(self, evidence: Evidence, lowest: Ints) -> list[Link]:
        chords = torch.from_numpy(lowest).to(evidence.encoded.notes.device)
        return self._choices(evidence.encoded, evidence.batch, chords).best()[1]
