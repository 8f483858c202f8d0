"""ABC, through music21. Each tune is a score."""

import re
import warnings
from fractions import Fraction
from typing import Any

from ingest.building.draft import Draft, GraceCounter, Head, Sign
from ingest.files.text import decode
from scoregraph.model.meter import Meter
from scoregraph.theory.pitch import tpc_of

_VERSION = "%abc-2.1\n"
"""Without it music21 lets an accidental hold for one note only, which no ABC standard does."""


def read_abc(data: bytes) -> list[Draft]:
    tunes = re.split(r"(?m)^(?=X:)", decode(data, fallback="cp1252"))
    return [_read_tune(tune) for tune in tunes[1:] or tunes]


def _read_tune(text: str) -> Draft:
    from music21 import converter

    head, key, body = (
        re.split(r"(?m)^(K:.*\n)", text + "\n", maxsplit=1)
        if re.search(r"(?m)^K:", text)
        else (text, "", "")
    )
    defaults = "".join(line for line in ("M:4/4\n",) if not re.search(r"(?m)^M:", head))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        tune = converter.parseData(_VERSION + head + defaults + key + body, format="abc")
    draft = Draft()
    for name, field in {"title": "T", "composer": "C", "source": "S", "origin": "O"}.items():
        found = re.search(rf"(?m)^{field}:(.*)", head)
        draft.metadata[name] = found[1].strip() if found else ""
    for index, part in enumerate(tune.parts):
        draft.parts.append("")
        _read_part(draft, index, part)
    if re.search(r"(?m)^w:|![^!\n]+!", body):
        draft.remark("Lyrics and the signs between exclamation marks are left out", 0)
    return draft


def _read_part(draft: Draft, index: int, part: Any) -> None:
    graces = GraceCounter()
    measures = list(part.getElementsByClass("Measure")) or list(
        part.makeMeasures().getElementsByClass("Measure")
    )
    upbeat = (
        bool(measures)
        and measures[0].duration.quarterLength < measures[0].barDuration.quarterLength
    )
    for position, measure in enumerate(measures):
        bar = draft.bar(position)
        bar.number = str(position + (not upbeat))
        if time := measure.timeSignature:
            bar.meter = Meter(time.numerator, time.denominator)
        if key := measure.keySignature:
            bar.fifths = key.sharps
        bar.repeat_start |= getattr(measure.leftBarline, "direction", "") == "start"
        bar.repeat_end |= getattr(measure.rightBarline, "direction", "") == "end"
        for bracket in measure.getSpannerSites("RepeatBracket"):
            bar.ending = ", ".join(map(str, bracket.numberRange))
        for event in measure.flatten().notesAndRests.getElementsNotOfClass("Harmony"):
            start, length = Fraction(event.offset), Fraction(event.quarterLength)
            draft.reach(position, start + length)
            if event.isRest:
                draft.signs.append(Sign("rest", position, start, (index, 1, 1), duration=length))
                continue
            tie = event.tie.type if event.tie else ""
            order = 0 if length else graces.order((position, start))
            for pitch in event.pitches:
                tpc, ties = (
                    tpc_of(pitch.step, int(pitch.alter)),
                    (tie in ("start", "continue"), tie in ("stop", "continue")),
                )
                draft.heads.append(
                    Head(position, start, length, int(pitch.ps), tpc, index, 1, 1, *ties, order)
                )
            for sign in event.articulations:
                draft.mark_head("articulation", sign.name.replace(" ", "-"))
