"""Dezrann's JSON labels. Their times are quarters from the start of the score."""

import json
import re

from ingest.annotations.collector import Collector
from ingest.annotations.figures import parse_figure, parse_reading
from ingest.annotations.predicted import Timed, credited_model, split_predicted
from ingest.results import Annotations
from scoregraph.errors import InputError
from scoregraph.model.analysis import CADENCE_TYPES, Cadence, Segment
from scoregraph.model.score import Score
from scoregraph.theory.pitch import Key, parse_class

_LEVELS = {"Phrase": "phrase", "Theme": "theme", "Form": "section", "Structure": "section"}
_ORDER = {"Tonality": 0, "Harmony": 1}
"""At one time the key comes first, and then the chord that other labels may refer to."""


def read_dezrann(text: str, score: Score) -> Annotations:
    try:
        content = json.loads(text)
        labels = sorted(
            content["labels"], key=lambda x: (float(x["start"]), _ORDER.get(x["type"], 2))
        )
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"this is not Dezrann's JSON with `labels` ({error}).") from None
    meta = content.get("meta") or {}
    found, key = (
        Collector(score, str(meta.get("analyst") or meta.get("author") or "") or None),
        None,
    )
    # An export marks each label, and else only its analyst tells that it is a model's.
    marked = any("source" in label for label in labels)
    default = "model" if credited_model(found.author) and not marked else ""
    predicted = set()
    for label in labels:
        kind, tag = label["type"], str(label.get("tag", "")).strip()
        start = float(label["start"])
        length = float(label.get("duration") or label.get("actual-duration") or 0)
        ticks, end = (round(time * score.ticks_per_quarter) for time in (start, start + length))
        if label.get("source", default) == "model":
            predicted.add((_LEVELS.get(kind, kind), ticks))
        if kind == "Tonality":
            key = _key(tag)
        elif kind == "Harmony" and key and (harmony := parse_figure(tag, key)):
            found.chord(ticks, harmony)
            if end > ticks:
                found.chord(end, None)
        elif kind == "Pivot" and (reading := parse_reading(tag)):
            found.pivot(ticks, reading)
        elif kind == "Alternative" and (reading := parse_reading(tag)):
            found.alternative(ticks, reading)
        elif kind == "Pedal" and re.fullmatch(r"[A-G](#*|b*|-*)", tag):
            found.pedal(ticks, max(end - 1, ticks), parse_class(tag))
        elif kind == "Cadence" and (name := re.search("|".join(CADENCE_TYPES), tag)):
            found.cadence(ticks, name[0], key)
        elif kind in _LEVELS and end > ticks and found.fits(ticks):
            length = min(end, score.duration_ticks) - ticks
            found.segments.append(Segment(ticks, length, _LEVELS[kind], tag))
        else:
            found.remark(
                f"Labels of the type {str(kind)[:30]} that cannot be used are left out", ticks
            )
    return split_predicted(
        found.finish(), lambda item: (_kind(item), item.onset_ticks) in predicted
    )


def _kind(item: Timed) -> str:
    if isinstance(item, Segment):
        return item.level
    return "Cadence" if isinstance(item, Cadence) else "Harmony"


def _key(tag: str) -> Key | None:
    found = re.fullmatch(r"([A-Ga-g](?:#*|b*|-*))\s*(major|minor|M|m)?", tag)
    if found is None:
        return None
    minor = found[2] in ("minor", "m") if found[2] else tag[0].islower()
    return Key(parse_class(found[1]), minor)
