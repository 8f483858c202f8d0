"""Figures of a network on labelled pieces, through the decoders that users get."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping

import torch

from learners.cards import Figures
from learners.network import Network
from learners.piece import Piece
from learners.task import Evidence, Tally


@torch.no_grad()
def evaluate(
    networks: Mapping[str, Network], pieces: Iterable[Piece], *, convention: str | None = None
) -> Figures:
    """`networks` is by task. Without `convention`, each piece gets that of its own corpus."""
    tallies: dict[str, dict[str, Tally]] = {name: defaultdict(Counter) for name in networks}
    for piece in pieces:
        seen: dict[tuple[int, str], Evidence] = {}
        for name, network in networks.items():
            task = network.tasks[name]
            for case in task.cases(piece):
                if (key := (id(network), case.score.id)) not in seen:
                    habits = case.corpus if convention is None else convention
                    seen[key] = network.observe(case.score, habits)
                tallies[name][case.corpus].update(task.tally(case, task.decode(seen[key])))
                tallies[name][case.corpus]["pieces"] += 1
    return {
        name: {
            corpus: {"pieces": tally["pieces"]}
            | {k: round(v, 4) for k, v in networks[name].tasks[name].figures(tally).items()}
            for corpus, tally in sorted(by_corpus.items())
        }
        for name, by_corpus in tallies.items()
    }
