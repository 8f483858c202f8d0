"""Which labels a drawing shows, what they say, and whose they are."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from ingest.annotations.endings import keys_to_restate
from ingest.annotations.label_text import harmony_texts
from scoregraph.model.analysis import Analysis, Cadence, Harmony, Origin, Segment
from scoregraph.model.score import Score
from scoregraph.prose.origins import VERBS


@dataclass(frozen=True)
class AnalysisLabel:
    """A numeral, a cadence or the name of a section."""

    kind: str
    """The task."""
    id: str
    """The task and the item's position in its layer, as `harmony-3`; `harmony2-3` in a second."""
    ticks: int
    text: str
    """As it is typed, such as `vi = Bb: ii65`."""
    maker: Origin
    row: int = 1
    held: bool = False
    """Whether it began before the drawing, and is repeated at its start."""
    key: str = ""
    """That of a harmony, whether its text names it or not."""

    @property
    def origin(self) -> str:
        """`annotated`, `corrected` or `predicted`, which decides its style."""
        return VERBS[self.maker.source]


def analysis_labels(
    score: Score,
    layers: Sequence[Analysis],
    start: int,
    end: int,
    *,
    with_held: bool = False,
) -> list[AnalysisLabel]:
    """Those between two times, in ticks. The key and a pedal point are named again at the start.

    `with_held` adds the harmony that sounds on from before the start.
    """
    labels, seen = [], Counter[str]()
    for layer in layers:
        seen[layer.task] += 1
        row = seen[layer.task]
        holding = [
            h.onset_ticks for h in layer.of(Harmony) if h.onset_ticks < start < h.offset_ticks
        ]
        first = holding[-1] if holding and with_held else start
        # One harmony beyond the end tells whether a pedal point goes on.
        later = [h for h in layer.of(Harmony) if h.onset_ticks >= first]
        shown = later[: sum(h.onset_ticks < end for h in later) + 1]
        texts = harmony_texts(shown, short=True, restated=keys_to_restate(score, layer.of(Harmony)))
        for index, item in enumerate(layer.items):
            if not isinstance(item, Harmony | Cadence | Segment):
                break
            if not first <= item.onset_ticks < end:
                continue
            if isinstance(item, Segment):
                text = _section_text(layer, item) if row == 1 else ""
            else:
                text = item.type if isinstance(item, Cadence) else texts[item.onset_ticks]
            if text:
                name = f"{layer.task}{row if row > 1 else ''}-{index}"
                origin = layer.origin_of(item)
                ticks, held = max(item.onset_ticks, start), item.onset_ticks < start
                key = str(item.chord.key or "") if isinstance(item, Harmony) else ""
                labels.append(AnalysisLabel(layer.task, name, ticks, text, origin, row, held, key))
    return labels


def _section_text(layer: Analysis, segment: Segment) -> str:
    """The first section of a part of a sonata form has the part's name before its own."""
    if segment.level != "section":
        return ""
    first = next(x for x in layer.of(Segment) if x.function == segment.function)
    part = segment.function.capitalize() if first is segment else ""
    return ": ".join(filter(None, (part, segment.label)))
