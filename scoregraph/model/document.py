"""The JSON document: a score and its analyses as users read them. Times are quarters."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from scoregraph.model.analysis import (
    Alternative,
    Analysis,
    Cadence,
    ChordNotes,
    ChordSymbol,
    Figures,
    Harmony,
    Item,
    KeySpan,
    Link,
    ModalCadence,
    Occurrence,
    Pattern,
    PieceLabel,
    Segment,
    Spelling,
    StaffChoice,
    preferred,
)
from scoregraph.model.course import course_of
from scoregraph.model.idiom_rules import idiom_of
from scoregraph.model.modes import mode_of
from scoregraph.model.motifs import motif_records
from scoregraph.model.notes import Notes, note_id
from scoregraph.model.ranges import annotated_ranges, without
from scoregraph.model.score import Score
from scoregraph.theory.pitch import class_name, note_name

DOCUMENT_FORMAT = 1

Json = dict[str, Any]


def to_document(score: Score, analyses: Sequence[Analysis] = ()) -> Json:
    best = preferred(analyses)
    return {
        "format": DOCUMENT_FORMAT,
        "id": score.id,
        "title": score.title,
        "composer": score.composer,
        "metadata": dict(sorted(score.metadata.items())),
        **idiom_record(score, analyses),
        "parts": [{"id": part.id, "name": part.name} for part in score.parts],
        "measures": measure_records(score),
        "course": [
            {"onset": score.quarters(start), "duration": score.quarters(end - start)}
            for start, end in course_of(score)
        ],
        "order": list(score.order.positions),
        "notes": note_records(score),
        "marks": mark_records(score),
        "analyses": [
            _layer(score, layer)
            | _ranges(score, layer, analyses)
            | {"preferred": any(layer is other for other in best)}
            for layer in analyses
        ],
        "warnings": list(score.warnings),
    }


def idiom_record(score: Score, analyses: Sequence[Analysis] = ()) -> Json:
    """Which kind of music the score is, why, and who says so. Modal music has its mode too."""
    idiom = idiom_of(score, analyses)
    record = {"idiom": idiom.name, "idiom_reason": idiom.reason, "idiom_source": idiom.source}
    return {**record, "mode": mode_record(score)} if idiom.name == "modal polyphony" else record


def mode_record(score: Score) -> Json | None:
    """The final, system, cleffing and mode, and each voice's range. What is not known is None."""
    if (mode := mode_of(score)) is None:
        return None
    return {
        "final": mode.final,
        "system": mode.system,
        "cleffing": mode.cleffing or None,
        "clef_set": mode.clef_set or None,
        "mode": mode.name or None,
        "voices": [
            {
                "part": score.parts[voice.part].id,
                "name": voice.voice,
                "lowest": voice.lowest,
                "highest": voice.highest,
            }
            for voice in mode.ranges
        ],
    }


def measure_records(score: Score) -> list[Json]:
    return [
        {
            "number": measure.number,
            "onset": score.quarters(measure.onset_ticks),
            "duration": score.quarters(measure.duration_ticks),
            "lead": score.quarters(measure.lead_ticks),
            "time": str(measure.meter),
            "fifths": measure.fifths,
            "repeat_start": measure.repeat_start,
            "repeat_end": measure.repeat_end,
            "ending": measure.ending,
            "times": measure.times,
            "jumps": list(measure.jumps),
        }
        for measure in score.measures
    ]


def note_records(score: Score) -> list[Json]:
    notes = score.notes
    records: list[Json] = [
        {
            "id": note_id(index),
            "onset": score.quarters(note.onset_ticks),
            "duration": score.quarters(note.duration_ticks),
            "midi": note.midi,
            "name": name,
            "part": score.parts[note.part].id,
            "staff": note.staff,
            "voice": note.voice,
            "grace": note.duration_ticks == 0,
        }
        for index, (note, name) in enumerate(zip(notes.rows(), notes.names(), strict=True))
    ]
    if notes.onset_seconds is not None and notes.duration_seconds is not None:
        seconds = zip(notes.onset_seconds.tolist(), notes.duration_seconds.tolist(), strict=True)
        for record, (onset, duration) in zip(records, seconds, strict=True):
            record.update(onset_seconds=onset, duration_seconds=duration)
    for name, values in played_columns(notes).items():
        for record, value in zip(records, values, strict=True):
            record[name] = value
    return records


def played_columns(notes: Notes) -> dict[str, list[float | None]]:
    """`None` for a note that the performer left out."""
    columns = {"played_onset": notes.played_onset, "played_duration": notes.played_duration}
    return {
        name: [None if math.isnan(value) else value for value in values.tolist()]
        for name, values in columns.items()
        if values is not None
    }


def mark_records(score: Score) -> list[Json]:
    return [
        {
            "kind": mark.kind,
            "text": mark.text,
            "onset": score.quarters(mark.onset_ticks),
            "duration": score.quarters(mark.duration_ticks),
            "part": score.parts[mark.part].id,
            "staff": mark.staff,
            "voice": mark.voice,
            "note": None if mark.note is None else note_id(mark.note),
            "verse": mark.verse,
            "quarters_per_minute": mark.quarters_per_minute,
        }
        for mark in score.marks
    ]


def range_record(score: Score, span: tuple[int, int]) -> Json:
    """A start and an end in ticks as `onset` and `duration`."""
    return {"onset": score.quarters(span[0]), "duration": score.quarters(span[1] - span[0])}


def _ranges(score: Score, layer: Analysis, analyses: Sequence[Analysis]) -> Json:
    """Of a combined layer, the part that an annotation covers, and the other parts checked."""
    of_task = [other for other in analyses if other.task == layer.task]
    annotated = annotated_ranges(score, of_task) if layer.is_combined else []
    ranges: Json = {}
    if annotated and annotated != [(0, score.duration_ticks)]:
        whole = (annotated[0][0], annotated[-1][1])
        ranges["annotated"] = range_record(score, whole) | _gaps(score, without(whole, annotated))
    if checked := [part for span in layer.checked_ranges for part in without(span, annotated)]:
        ranges["checked"] = [range_record(score, span) for span in checked]
    return ranges


def _gaps(score: Score, gaps: Sequence[tuple[int, int]]) -> Json:
    return {"gaps": [range_record(score, gap) for gap in gaps]} if gaps else {}


def _layer(score: Score, analysis: Analysis) -> Json:
    layer: Json = {"task": analysis.task, "source": analysis.source, "model": analysis.model}
    if analysis.author is not None:
        layer["author"] = analysis.author
    if analysis.file is not None:
        layer["file"] = analysis.file
    if analysis.chosen:
        layer["chosen"] = True
    if not analysis.fits:
        layer["fits"] = False
    if analysis.from_ticks:
        layer["from"] = score.quarters(analysis.from_ticks)
    if analysis.until_ticks is not None:
        last, end = analysis.until_ticks, score.measure_at(analysis.until_ticks).offset_ticks
        layer["until"] = score.quarters(end if last + 1 == end else last)
    layer |= _gaps(score, analysis.gaps)
    if analysis.made_from:
        layer["made_from"] = dict(analysis.made_from)
    if analysis.task == "motifs":
        layer["motifs"] = motif_records(score, analysis)
    if analysis.rejected:
        layer["rejected"] = [item_record(score, item) for item in analysis.rejected]
    if analysis.removals:
        layer["removals"] = [
            {"onset": score.quarters(x.onset_ticks), "author": x.author} for x in analysis.removals
        ]
    if analysis.is_combined:
        return layer | {"items": [label_record(score, analysis, item) for item in analysis.items]}
    return layer | {"items": [item_record(score, item) for item in analysis.items]}


def label_record(score: Score, layer: Analysis, item: Item) -> Json:
    """An item with its `source`, and its `author` or `model`."""
    origin = asdict(layer.origin_of(item))
    return item_record(score, item) | {name: value for name, value in origin.items() if value}


def _reading_record(reading: Alternative) -> Json:
    record: Json = {"numeral": reading.numeral, "key": str(reading.key)}
    if reading.confidence is not None:
        record["confidence"] = reading.confidence
    return record


def item_record(score: Score, item: Item) -> Json:
    record: Json
    match item:
        case Harmony(chord=chord):
            record = {
                "onset": score.quarters(item.onset_ticks),
                "duration": score.quarters(item.duration_ticks),
                "numeral": item.numeral,
                "key": str(chord.key),
                "tonicized_key": str(chord.tonicized_key),
                "root": class_name(chord.root),
                "quality": chord.quality,
                "inversion": chord.inversion,
                "six_four": item.six_four,
                "changes": item.all_changes,
                "pedal": None if item.pedal is None else class_name(item.pedal),
                "pivot": _reading_record(item.pivot) if item.pivot else None,
                "alternatives": [_reading_record(other) for other in item.alternatives],
            }
            if item.label is not None:
                record["label"] = item.label
        case Cadence():
            record = {
                "onset": score.quarters(item.onset_ticks),
                "type": item.type,
                "key": str(item.key) if item.key else None,
                "notes": [note_id(note) for note in item.notes],
            }
            if isinstance(item, ModalCadence):
                record |= {"goal": class_name(item.goal), "roles": list(item.roles)}
        case Figures():
            record = range_record(score, (item.onset_ticks, item.offset_ticks)) | {
                "figures": list(item.figures),
                "held": list(item.held),
                "notes": [note_id(note) for note in item.notes],
            }
        case ChordSymbol():
            record = range_record(score, (item.onset_ticks, item.offset_ticks)) | {
                "text": item.text,
                "root": None if item.root is None else class_name(item.root),
                "quality": item.quality,
                "bass": None if item.bass is None else class_name(item.bass),
                "notes": [note_id(note) for note in item.notes],
            }
        case KeySpan():
            record = range_record(score, (item.onset_ticks, item.offset_ticks))
            record["key"] = str(item.key)
        case Link():
            record = {"from": note_id(item.first), "to": note_id(item.second)}
        case ChordNotes():
            record = {"notes": [note_id(note) for note in item.notes]}
        case StaffChoice():
            record = {"note": note_id(item.note), "staff": item.staff}
        case Spelling():
            name = note_name(item.tpc, int(score.notes.midi[item.note]))
            record = {"note": note_id(item.note), "name": name, "fifths": item.fifths}
        case Segment():
            record = {
                "onset": score.quarters(item.onset_ticks),
                "duration": score.quarters(item.duration_ticks),
                "level": item.level,
                "label": item.label,
            }
            if item.arrival_ticks is not None:
                record["arrival"] = score.quarters(item.arrival_ticks)
            if item.function:
                record["function"] = item.function
        case Pattern():
            record = {
                "kind": item.kind,
                "onset": score.quarters(item.onset_ticks),
                "duration": score.quarters(item.duration_ticks),
                "notes": [note_id(note) for note in item.notes],
                "roles": list(item.roles),
                "detail": item.detail,
            }
        case Occurrence():
            record = {
                "motif": item.motif,
                "rank": item.rank,
                **range_record(score, (item.onset_ticks, item.offset_ticks)),
                "notes": [note_id(note) for note in item.notes],
                "variation": list(item.variation),
                "transposition": item.transposition,
            }
            if item.named_by is not None:
                record["named_by"] = item.named_by
        case PieceLabel():
            record = {"label": item.label}
            if item.classes:
                record["classes"] = [{"label": c, "confidence": share} for c, share in item.classes]
    if item.confidence is not None:
        record["confidence"] = item.confidence
    return record
