"""A network of ties as a table, and as GraphML for programs such as Gephi."""

from graphstore.borrowing.relatives import Network
from ingest.formats.graphml.writer import Entry, graphml_of

TIE_COLUMNS = (
    "first", "second", "weight", "pairs",
    "first_title", "first_composer", "second_title", "second_composer",
)  # fmt: skip


def tie_rows(network: Network) -> list[tuple[object, ...]]:
    """A row of `TIE_COLUMNS` for each tie."""
    names = {score.id: (score.title, score.composer) for score in network.scores}
    return [
        (tie.first, tie.second, tie.weight, tie.pairs, *names[tie.first], *names[tie.second])
        for tie in network.ties
    ]


def network_graphml(network: Network) -> str:
    """An undirected graph. A node's `label` is its score's title, which Gephi shows."""
    entries: list[Entry] = []
    for score in network.scores:
        facts = {name: value for name, value in vars(score).items() if name != "id"}
        facts |= {"label": score.title, "corpora": ", ".join(score.corpora)}
        entries.append(("node", {"id": score.id}, facts))
    for tie in network.ties:
        ends = {"source": tie.first, "target": tie.second}
        entries.append(("edge", ends, {"weight": tie.weight, "pairs": tie.pairs}))
    return graphml_of(entries, edges="undirected")
