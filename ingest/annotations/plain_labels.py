"""Labels as musicians write them under a score: `C: I`, `vi = G: ii`, `IV or ii6`, `G: PAC`.

The numerals are RomanText's, and a key holds until the next. A pedal point lasts from
`G ped. [I64` to `V7]`.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ingest.annotations.collector import Collector
from ingest.annotations.figures import parse_figure
from ingest.annotations.label_text import NO_CHORD
from ingest.building.labels import FileLabel
from scoregraph.model.analysis import (
    CADENCE_TYPES,
    LEVELS,
    MODAL_CADENCE_TYPES,
    Cadence,
    Harmony,
    ModalCadence,
    Segment,
)
from scoregraph.model.harmonies import as_alternative
from scoregraph.model.score import Score
from scoregraph.theory.parser import DCML, ROMANTEXT, Convention
from scoregraph.theory.pitch import Key, parse_class
from scoregraph.theory.syntax import plain_signs

_NOTE = r"[A-Ga-g](?:#*|b*)"
_READING = re.compile(rf"(?:(?P<key>{_NOTE}) ?: ?)?(?P<figure>\S+)")
_PEDAL = re.compile(rf"({_NOTE}) ped\. \[")
_CADENCE = re.compile(rf"(?:(?P<key>{_NOTE}) ?: ?)?(?P<type>{'|'.join(CADENCE_TYPES)})")
MODAL_CADENCE = rf"(?i:{'|'.join(MODAL_CADENCE_TYPES)}) on [A-G](?:#*|b*)"
FORM = re.compile(
    rf"(?P<event>start|arrival|end)\s(?P<level>{'|'.join(LEVELS)})(?:\s(?P<name>.*))?", re.DOTALL
)
"""Such as `start section A`. What has no end lasts until the next start on its level."""


@dataclass(frozen=True)
class PlainLabel:
    """A harmony without its time. It has a `pedal` only where one starts."""

    harmony: Harmony
    ends_pedal: bool


def names_key(text: str) -> bool:
    """Whether a text is a label that needs no other to give it a key."""
    return parse_plain(text, None) is not None


def is_plain(text: str) -> bool:
    """Whether a text is a label, and not a chord symbol or a word."""
    return text == NO_CHORD or parse_plain(text, Key(0)) is not None


def parse_plain(
    text: str, key: Key | None, convention: Convention = ROMANTEXT
) -> PlainLabel | None:
    """`key` is the one that holds. `None` for text that is no label."""
    text, pedal = " ".join(plain_signs(text).split()), None
    if found := _PEDAL.match(text):
        text, pedal = text[found.end() :], parse_class(found[1])
    if ends_pedal := text.endswith("]") and text.count("]") > text.count("["):
        text = text[:-1]
    main, *others = text.split(" or ")
    left, _, own = main.rpartition(" = ")
    pivot = _reading(left, key, convention) if left else None
    harmony = _reading(own, pivot.chord.key if pivot else key, convention)
    if harmony is None or (left and pivot is None):
        return None
    readings = [_reading(other, harmony.chord.key, convention) for other in others]
    if None in readings:
        return None
    harmony = replace(
        harmony,
        pedal=pedal,
        pivot=as_alternative(pivot) if pivot else None,
        alternatives=tuple(as_alternative(other) for other in readings if other),
    )
    return PlainLabel(harmony, ends_pedal)


def _reading(text: str, key: Key | None, convention: Convention) -> Harmony | None:
    if not (found := _READING.fullmatch(text)):
        return None
    key = Key.parse(found["key"]) if found["key"] else key
    return parse_figure(found["figure"], key, convention) if key else None


def collect_plain_labels(collector: Collector, labels: Sequence[FileLabel]) -> None:
    """Give the collector the harmonies of labels in time order."""
    key = None
    for label in labels:
        key = collector.key_at(label.ticks, key)
        if label.text == NO_CHORD:
            collector.chord(label.ticks, None)
            continue
        found = parse_plain(label.text, label.key or key, DCML if label.key else ROMANTEXT)
        if found is None:
            collector.unreadable(label.ticks)
            continue
        key = found.harmony.chord.key
        collector.chord(label.ticks, replace(found.harmony, pedal=None))
        if found.harmony.pedal is not None:
            collector.open_pedal(label.ticks, found.harmony.pedal)
        if found.ends_pedal:
            collector.close_pedal(label.ticks)


def parse_cadence(score: Score, ticks: int, text: str) -> Cadence | None:
    """Such as `G: PAC`, `HC` or `phrygian on E`. No text says which voice has which role."""
    text, notes = plain_signs(text), score.notes_at(ticks)
    if found := _CADENCE.fullmatch(text):
        key = Key.parse(found["key"]) if found["key"] else None
        return Cadence(ticks, found["type"], key, notes)
    if not re.fullmatch(MODAL_CADENCE, text):
        return None
    kind, _, goal = text.partition(" on ")
    roles = ("",) * len(notes)
    return ModalCadence(ticks, kind.lower(), None, notes, goal=parse_class(goal), roles=roles)


def collect_cadences(collector: Collector, labels: Sequence[FileLabel]) -> None:
    """Give the collector cadences such as `G: PAC` or `HC`."""
    for label in labels:
        if cadence := parse_cadence(collector.score, label.ticks, label.text):
            collector.add_cadence(cadence)
        elif label.text:
            collector.remark("Labels that cannot be read are left out", label.ticks)


def collect_form(collector: Collector, labels: Sequence[FileLabel]) -> None:
    """Give the collector segments. Each takes the place of one that has its level and start."""
    segments: list[Segment] = []
    unfinished: dict[tuple[str, str], list[int]] = {}
    known = {(old.onset_ticks, old.level): old for old in collector.segments}
    end = collector.score.duration_ticks
    # At one time, what ends comes before what starts.
    for label in sorted(labels, key=lambda x: (x.ticks, x.text.startswith("start"), x.text)):
        if not (found := FORM.fullmatch(label.text)):
            if label.text:
                collector.remark("Labels that cannot be read are left out", label.ticks)
            continue
        level, name = found["level"], found["name"] or ""
        waiting = unfinished.setdefault((level, name), [])
        if found["event"] == "start":
            if collector.fits(label.ticks):
                old = known.pop((label.ticks, level), None)
                waiting.append(len(segments))
                arrival = old.arrival_ticks if old else None
                segments.append(Segment(label.ticks, 0, level, name, arrival))
        elif not waiting:
            collector.remark("Ends of phrases without a start are left out", label.ticks)
        elif found["event"] == "arrival":
            segments[waiting[-1]] = replace(segments[waiting[-1]], arrival_ticks=label.ticks)
        else:
            collector.goes_on("form", label.ticks)
            index = waiting.pop()
            length = min(label.ticks, end) - segments[index].onset_ticks
            segments[index] = replace(segments[index], duration_ticks=length)
    everything = [*known.values(), *segments]
    for index in (index for waiting in unfinished.values() for index in waiting):
        length = implied_end(segments[index], everything, end) - segments[index].onset_ticks
        segments[index] = replace(segments[index], duration_ticks=length)
    collector.segments = [*known.values(), *segments]


def implied_end(segment: Segment, others: Sequence[Segment], end: int) -> int:
    """Where the next segment of its level starts, or else the score's `end`."""
    starts = (other.onset_ticks for other in others if other.level == segment.level)
    return min((start for start in starts if start > segment.onset_ticks), default=end)
