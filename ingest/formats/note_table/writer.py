"""One row per note, with what the layers say where it starts: as CSV and as Parquet."""

import io
from collections import defaultdict
from collections.abc import Iterator, Sequence

from ingest.annotations.credits import credit_text
from ingest.annotations.labelled import detail_texts, origin_columns
from ingest.annotations.playing import playing_lines
from scoregraph.model.analysis import (
    Analysis,
    Cadence,
    ChordNotes,
    ChordSymbol,
    Figures,
    Harmony,
    KeySpan,
    Link,
    ModalCadence,
    Occurrence,
    Pattern,
    Segment,
    Span,
    Spelling,
    StaffChoice,
)
from scoregraph.model.corrections import place_of
from scoregraph.model.document import item_record, note_records
from scoregraph.model.notes import note_id
from scoregraph.model.patterns import OUTSIDE_KINDS
from scoregraph.model.score import Score
from scoregraph.model.unfolded import with_written_notes
from scoregraph.tables import to_csv
from scoregraph.theory.pitch import class_name, note_name

Cells = dict[str, object]

_SYMBOL_COLUMNS = ("text", "root", "quality", "bass")


def note_columns(score: Score, layers: Sequence[Analysis]) -> dict[str, list[object]]:
    records = with_written_notes(score, note_records(score))
    places = score.locate(score.notes.onset_ticks)
    names = records[0] if records else ("id", "onset", "duration", "midi", "name")
    columns = {name: [record[name] for record in records] for name in names}
    columns["measure"] = [score.measures[index].number for index in places.measure_index]
    columns["beat"] = places.beat.tolist()
    for layer in layers:
        for note, cells in _labels(score, layer):
            for name, value in cells.items():
                if name not in columns:
                    columns[name] = [None] * len(records)
                columns[name][note] = value
    return columns


def _labels(score: Score, layer: Analysis) -> Iterator[tuple[int, Cells]]:
    def during(span: Span | Segment) -> range:
        ends = [span.onset_ticks, span.onset_ticks + span.duration_ticks]
        return range(*score.notes.onset_ticks.searchsorted(ends))

    stacks: dict[int, list[str]] = defaultdict(list)
    motifs: dict[int, list[str]] = defaultdict(list)
    for item in sorted(layer.items, key=place_of) if layer.task == "motifs" else layer.items:
        notes: Sequence[int]
        cells: Cells
        match item:
            case Harmony():
                notes = during(item)
                cells = {"key": str(item.chord.key), "numeral": item.numeral, **detail_texts(item)}
            case Figures() if item.figures:
                notes, cells = item.notes, {}
                # A spreadsheet would make a date of `6/4`.
                for note in notes:
                    stacks[note].append(" ".join(item.figures))
            case ChordSymbol():
                notes, record = during(item), item_record(score, item)
                cells = {f"{layer.task}_{name}": record[name] for name in _SYMBOL_COLUMNS}
            case KeySpan():
                notes, cells = during(item), {"keys_key": str(item.key)}
            case ModalCadence():
                notes = item.notes
                cells = {"cadence": item.type, "cadence_goal": class_name(item.goal)}
                for note, role in zip(item.notes, item.roles, strict=False):
                    yield note, {"cadence_role": role or None}
            case Cadence():
                notes, cells = item.notes, {"cadence": item.type}
            case Link():
                notes, cells = [item.first], {f"{layer.task}_next": note_id(item.second)}
            case ChordNotes():
                notes, cells = item.notes, {"chord": note_id(item.notes[0])}
            case StaffChoice():
                notes, cells = [item.note], {"staves_staff": item.staff}
            case Spelling():
                name = note_name(item.tpc, int(score.notes.midi[item.note]))
                notes, cells = [item.note], {"spelling_name": name, "spelling_fifths": item.fifths}
            case Segment():
                start = score.quarters(item.onset_ticks)
                notes, cells = during(item), {item.level: item.label, f"{item.level}_onset": start}
                if item.function:
                    cells["function"] = item.function
            case Pattern() if item.kind in OUTSIDE_KINDS:
                notes, cells = item.notes[:1], {"outside_chord": item.kind, "figures": item.detail}
            case Occurrence():
                # A note's row tells of the motif that ranks first, and only names the others.
                notes = [note for note in item.notes if note not in motifs]
                cells = {
                    "motif": item.motif,
                    "motif_onset": score.quarters(item.onset_ticks),
                    "motif_variation": "; ".join(item.variation),
                }
                for note in item.notes:
                    motifs[note].append(item.motif)
            case _:
                continue
        if item.confidence is not None:
            cells[f"{layer.task}_confidence"] = item.confidence
        cells |= origin_columns(layer, item)
        yield from ((note, cells) for note in notes)
    for note, own in stacks.items():
        yield note, {f"{layer.task}_text": "; ".join(own)}
    for note, names in motifs.items():
        if others := list(dict.fromkeys(names))[1:]:
            yield note, {"other_motifs": "; ".join(others)}


def _about(score: Score) -> dict[str, str]:
    texts = {"credit": credit_text(score), "playing": ". ".join(playing_lines(score))}
    return {name: text for name, text in texts.items() if text}


def to_note_csv(score: Score, layers: Sequence[Analysis]) -> str:
    columns = note_columns(score, layers)
    for name, text in _about(score).items():
        # A table has no header for it, so it stands in the first row.
        columns[name] = [None if row else text for row in range(len(score.notes))]
    return to_csv(list(columns), zip(*columns.values(), strict=True))


def to_parquet(score: Score, layers: Sequence[Analysis]) -> bytes:
    import pyarrow
    import pyarrow.parquet

    about = {"id": score.id, "title": score.title, "composer": score.composer} | _about(score)
    data = io.BytesIO()
    pyarrow.parquet.write_table(pyarrow.table(note_columns(score, layers), metadata=about), data)
    return data.getvalue()
