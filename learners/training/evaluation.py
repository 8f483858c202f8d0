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
    figures: Figures = {}
    found = piece_tallies(networks, pieces, tasks or networks, convention, unspelled=unspelled)
    for name, by_corpus in found.items():
        figures[name] = {}
        for corpus, tallies in sorted(by_corpus.items()):
            total: Tally = Counter()
            for tally in tallies:
                total.update(tally, pieces=1)
            shares = networks[name].tasks[name].figures(total)
            rounded = {metric: round(share, 4) for metric, share in shares.items()}
            figures[name][corpus] = {"pieces": len(tallies)} | rounded
    return figures


@torch.no_grad()
def piece_tallies(
    networks: Mapping[str, Network],
    pieces: Iterable[Piece],
    tasks: Collection[str],
    convention: str | None = "",
    *,
    unspelled: bool = False,
) -> dict[str, dict[str, list[Tally]]]:
    """By task and corpus, the counts of each piece. The arguments are those of `evaluate`."""
    tallies: dict[str, dict[str, list[Tally]]] = {name: defaultdict(list) for name in tasks}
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
                estimated = by_score[case.score.id].items(name, case.beside)
                by_corpus[case.corpus].append(task.tally(case, estimated))
    return tallies


def _as_midi(score: Score) -> Score:
    measures = tuple(replace(measure, fifths=0) for measure in score.measures)
    return replace(score, measures=measures, spelled=False)
