"""A network of ties as a table, and as GraphML for programs such as Gephi."""

from dataclasses import astuple

from graphstore.borrowing.relatives import Network
from ingest.formats.graphml.writer import Entry, graphml_of


def tie_rows(network: Network) -> list[tuple[object, ...]]:
    """A row of `TIE_COLUMNS` for each tie."""
    names = {score.id: (score.title, score.composer) for score in network.scores}
    return [(*astuple(tie), *names[tie.first], *names[tie.second]) for tie in network.ties]


def network_graphml(network: Network) -> str:
    """An undirected graph. A node's `label` is its score's title, which Gephi shows."""
    entries: list[Entry] = []
    for score in network.scores:
        facts = {name: value for name, value in vars(score).items() if name != "id"}
        facts |= {"label": score.title, "corpora": ", ".join(score.corpora)}
        entries.append(("node", {"id": score.id}, facts))
    for tie in network.ties:
        ends = {"source": tie.first, "target": tie.second}
        facts = {"weight": tie.weight, "strength": tie.strength, "pairs": tie.pairs}
        entries.append(("edge", ends, facts))
    return graphml_of(entries, edges="undirected")
