"""Figures of a network on labelled pieces, through the decoders that users get."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

import torch

from learners.cards import Figures
from learners.network import Network
from learners.piece import Piece
from learners.predictions import Predictions
from learners.task import Tally
from scoregraph.model.score import Score


@torch.no_grad()
def evaluate(
    networks: Mapping[str, Network],
    pieces: Iterable[Piece],
    *,
    tasks: Collection[str] | None = None,
    convention: str | None = None,
    unspelled: bool = False,
) -> Figures:
    """`networks` is by task, and may have more than `tasks`, which use their results.

    Without `convention`, each piece gets that of its own corpus. With `unspelled` it is taken for
    MIDI, whose note names the spelling network has to find.
    """
    tallies: dict[str, dict[str, Tally]] = {
        name: defaultdict(Counter) for name in tasks or networks
    }
    for piece in pieces:
        by_score: dict[str, Predictions] = {}
        for name, by_corpus in tallies.items():
            task = networks[name].tasks[name]
            for case in task.cases(piece):
                score = _as_midi(case.score) if unspelled else case.score
                habits = case.corpus if convention is None else convention
                if case.score.id not in by_score:
                    graph = piece.graph_for(score)
                    by_score[case.score.id] = Predictions(score, networks.get, habits, graph)
                estimated = by_score[case.score.id].items(name)
                by_corpus[case.corpus].update(task.tally(case, estimated), pieces=1)
    return {
        name: {
            corpus: {"pieces": tally["pieces"]}
            | {k: round(v, 4) for k, v in networks[name].tasks[name].figures(tally).items()}
            for corpus, tally in sorted(by_corpus.items())
        }
        for name, by_corpus in tallies.items()
    }


def _as_midi(score: Score) -> Score:
    measures = tuple(replace(measure, fifths=0) for measure in score.measures)
    return replace(score, measures=measures, spelled=False)
