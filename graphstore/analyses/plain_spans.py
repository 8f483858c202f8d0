"""`(:Figures)`, `(:ChordSymbol)` and `(:KeySpan)`: spans whose nodes say all that there is."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from graphstore.analyses.common import LABEL_NODES, timed_properties
from graphstore.analyses.spans import SpanNode, SpanWriter, sounding_notes
from graphstore.database import Row, Transaction, rows
from scoregraph.model.analysis import Analysis, ChordSymbol, Figures, Item, KeySpan, Span
from scoregraph.model.notes import note_id, note_index
from scoregraph.model.score import Score
from scoregraph.theory.figured_bass import figures_text
from scoregraph.theory.pitch import Key
from scoregraph.theory.symbols import parse_symbol

_READ = LABEL_NODES + "RETURN collect(properties(x)) AS items"


@dataclass(frozen=True)
class PlainSpans:
    """Writes and reads the labels of one task."""

    writer: SpanWriter
    from_properties: Callable[[Row], Item]

    def write(self, tx: Transaction, score: Score, layer_id: str, layer: Analysis) -> None:
        spans = [item for item in layer.items if isinstance(item, Span)]
        spans.sort(key=lambda span: span.onset_ticks)
        found = timed_properties(score, layer, spans), sounding_notes(score, spans)
        nodes = [_node(*parts) for parts in zip(spans, *found, strict=True)]
        self.writer.write(tx, score, layer_id, layer, nodes)

    def read(self, tx: Transaction, score_id: str, layer_id: str) -> tuple[Item, ...]:
        return tuple(map(self.from_properties, rows(tx, _READ, layer=layer_id)[0]["items"]))


def _node(span: Span, properties: Row, sounding: Sequence[int]) -> SpanNode:
    properties = properties | {"duration_ticks": span.duration_ticks}
    if isinstance(span, Figures | ChordSymbol):
        properties["notes"] = [note_id(note) for note in span.notes]
    if isinstance(span, Figures):
        stack = {"figures": list(span.figures), "text": figures_text(span.figures)}
        return SpanNode(properties | stack | {"held": list(span.held)}, span.notes)
    if isinstance(span, ChordSymbol):
        symbol = parse_symbol(span.text)
        places = {"root_tpc": span.root, "bass_tpc": span.bass}
        return SpanNode(properties | places, sounding, symbol.tones if symbol else ())
    if isinstance(span, KeySpan):
        properties |= {"tonic": span.key.tonic, "minor": span.key.minor}
    return SpanNode(properties, sounding)


def _figures(node: Row) -> Figures:
    return Figures(
        node["onset_ticks"],
        node["duration_ticks"],
        tuple(node["figures"]),
        tuple(map(note_index, node["notes"])),
        tuple(node["held"]),
        node.get("confidence"),
    )


def _symbol(node: Row) -> ChordSymbol:
    return ChordSymbol(
        node["onset_ticks"],
        node["duration_ticks"],
        node["text"],
        node.get("root_tpc"),
        node["quality"],
        node.get("bass_tpc"),
        tuple(map(note_index, node["notes"])),
        node.get("confidence"),
    )


def _key(node: Row) -> KeySpan:
    key = Key.parse(node["key"])
    return KeySpan(node["onset_ticks"], node["duration_ticks"], key, node.get("confidence"))


FIGURES = PlainSpans(SpanWriter("Figures", "STANDS_ON"), _figures)
SYMBOLS = PlainSpans(SpanWriter("ChordSymbol", "SPANS"), _symbol)
KEYS = PlainSpans(SpanWriter("KeySpan", "SPANS"), _key)
