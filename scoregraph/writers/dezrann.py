"""Keys, harmonies, cadences and form as Dezrann's labels. Times are quarters."""

import json
from collections.abc import Sequence
from itertools import groupby

from scoregraph.errors import InputError
from scoregraph.model.analysis import Analysis, Cadence, Harmony, Segment
from scoregraph.model.score import Score
from scoregraph.writers.labelled import credit, figure

_TYPES = {"phrase": "Phrase", "theme": "Theme", "section": "Structure"}
_LINES = {"Harmony": "bot.1", "Tonality": "bot.2", "Phrase": "top.1", "Theme": "top.2"}


def to_dezrann(score: Score, layers: Sequence[Analysis]) -> str:
    spans: list[tuple[str, int, int, str]] = []
    authors = []
    for layer in layers:
        before = len(spans)
        for key, members in groupby(layer.of(Harmony), lambda harmony: harmony.chord.key):
            run = list(members)
            spans.append(("Tonality", run[0].onset_ticks, run[-1].offset_ticks, str(key)))
            spans += [("Harmony", h.onset_ticks, h.offset_ticks, figure(h)) for h in run]
        spans += [("Cadence", c.onset_ticks, c.onset_ticks, c.type) for c in layer.of(Cadence)]
        spans += [
            (_TYPES[s.level], s.onset_ticks, s.onset_ticks + s.duration_ticks, s.label)
            for s in layer.of(Segment)
        ]
        if len(spans) > before:
            authors.append(credit(layer))
    if not spans:
        raise InputError("the score has no labels to write. `scoregraph analyze` adds the model's.")
    labels = [
        {"type": kind, "start": score.quarters(start), "tag": tag}
        | (
            {"duration": score.quarters(end - start), "line": _LINES.get(kind, "top.3")}
            if end > start
            else {}
        )
        for kind, start, end, tag in sorted(spans, key=lambda span: span[1])
    ]
    meta = {"title": score.title, "analyst": ", ".join(dict.fromkeys(filter(None, authors)))}
    return json.dumps({"labels": labels, "meta": meta}, ensure_ascii=False, indent=1)
