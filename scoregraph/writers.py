"""The formats that a score and its analyses can be written in."""

import json
from collections.abc import Callable, Sequence

from scoregraph.analysis import Analysis, Cadence, Harmony, Link, preferred
from scoregraph.document import note_records, to_document
from scoregraph.errors import InputError
from scoregraph.notation.mei import to_mei
from scoregraph.notes import note_id
from scoregraph.score import Score
from scoregraph.tables import to_csv

Writer = Callable[[Score, Sequence[Analysis]], bytes]


def _json(score: Score, analyses: Sequence[Analysis]) -> bytes:
    return json.dumps(to_document(score, analyses), ensure_ascii=False).encode()


def _mei(score: Score, analyses: Sequence[Analysis]) -> bytes:
    return to_mei(score, preferred(analyses)).encode()


def _csv(score: Score, analyses: Sequence[Analysis]) -> bytes:
    """One row per note, with what the preferred layers say where it starts."""
    records, ticks = note_records(score), score.notes.onset_ticks
    places = score.locate(ticks)
    for record, measure, beat in zip(records, places.measure_index, places.beat, strict=True):
        record.update(measure=score.measures[measure].number, beat=float(beat))
    header = list(records[0])
    for layer in preferred(analyses):
        labels: list[tuple[int, dict[str, str]]] = []
        for harmony in layer.of(Harmony):
            span = ticks.searchsorted([harmony.onset_ticks, harmony.offset_ticks])
            cells = {"key": str(harmony.chord.key), "numeral": harmony.numeral}
            labels += [(note, cells) for note in range(*span)]
        labels += [(note, {"cadence": c.type}) for c in layer.of(Cadence) for note in c.notes]
        labels += [(x.first, {f"{layer.task}_next": note_id(x.second)}) for x in layer.of(Link)]
        for note, cells in labels:
            records[note].update(cells | {f"{layer.task}_source": layer.source})
        header += [*labels[0][1], f"{layer.task}_source"] if labels else []
    return to_csv(header, ([record.get(name) for name in header] for record in records)).encode()


WRITERS: dict[str, Writer] = {"json": _json, "mei": _mei, "csv": _csv}


def writer_for(name: str) -> Writer:
    if name not in WRITERS:
        raise InputError(f"There is no format {name!r}. The formats are {', '.join(WRITERS)}.")
    return WRITERS[name]
