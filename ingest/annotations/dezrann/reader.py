"""Dezrann's JSON labels. Their times are quarters from the start of the score."""

import re
from collections.abc import Sequence
from typing import Any

from ingest.annotations.collector import Collector, in_either_order
from ingest.annotations.dcml.labels import collect_dcml_labels, names_home_key, phrases_of
from ingest.annotations.dezrann.labels import DezrannLabel, parse_dezrann, timed_labels
from ingest.annotations.figures import key_in_words, parse_figure, parse_reading
from ingest.annotations.plain_labels import MODAL_CADENCE, collect_cadences
from ingest.annotations.predicted import credited_model
from ingest.building.labels import FileLabel
from ingest.results import Transcript
from scoregraph.model.analysis import CADENCE_TYPES, LEVELS, Segment
from scoregraph.model.score import Score
from scoregraph.theory.dcml import path_key
from scoregraph.theory.parser import DCML, ROMANTEXT
from scoregraph.theory.pitch import Key
from scoregraph.theory.syntax import DEGREE

_DEGREES = re.compile(rf"{DEGREE}(?:/{DEGREE})*")
_KEY = re.compile(r"([A-Ga-g](?:#*|b*|-*))[\s:-]*((?i:major|minor|maj|min)|M|m)?:?")
_CADENCE = re.compile(rf"(?<![A-Za-z])r?((?i:{'|'.join(CADENCE_TYPES)}))(?![A-Za-z])")
_CADENCE_NAMES = {
    "perfect": "PAC", "imperfect": "IAC", "half": "HC", "deceptive": "DC", "evaded": "EC",
    "plagal": "PC",
}  # fmt: skip
_PHRASE_SIGNS = ("{", "}", "}{", "\\\\")


def read_dezrann(text: str, score: Score) -> Transcript:
    """Harmonies, cadences and form. A label that cannot be used costs only itself."""
    entries, meta = parse_dezrann(text)
    author = str(meta.get("analyst") or meta.get("author") or "") or None
    return in_either_order(score, lambda found: _collect(found, entries, author))


def _collect(found: Collector, entries: list[Any], author: str | None) -> Transcript:
    labels, found.author = timed_labels(entries, found), author
    found.as_written = any(x.kind == "harmony" and x.end > x.ticks for x in labels)
    if any(x.kind == "tonality" and x.end > x.ticks for x in labels):
        found.keys_return = False
    _Reader(found, labels).read()
    # An export marks each label, and else only its analyst tells that it is a model's.
    marked = any(label.source is not None for label in labels)
    all_predicted = credited_model(found.author) and not marked
    found.predicted = {(x.kind, x.ticks) for x in labels if all_predicted or x.source == "model"}
    return found.finish()


class _Reader:
    """A key that is given as a degree, as in `V:PAC`, counts from the first key of the piece."""

    def __init__(self, found: Collector, labels: Sequence[DezrannLabel]) -> None:
        self._found, self._labels = found, labels
        self._key: Key | None = None
        keys = [label for label in labels if label.kind == "tonality"]
        self._home = next(filter(None, (_named_key(label.tag) for label in keys)), None)
        # ms3 writes this type, with DCML's degrees and numerals.
        self._convention = DCML if any(x.type == "Local Key" for x in keys) else ROMANTEXT
        if self._home is None and keys and _DEGREES.fullmatch(keys[0].tag):
            minor = keys[0].tag == "i"
            self._home = Key.of_signature(found.score.measures[0].fifths, minor=minor)
            found.warn(f"The keys are degrees, and count from {self._home}, by the signature.")
        self._chord_end = 0
        self._phrase_signs: dict[int, str] = {}

    def read(self) -> None:
        found = self._found
        raw = [(x.ticks, x.tag) for x in self._labels if x.kind == "harmony"]
        if is_dcml := any(names_home_key(tag) for _, tag in raw):
            collect_dcml_labels(found, raw)
        for label in self._labels:
            self._key = found.key_at(label.ticks, self._key)
            if not (is_dcml and label.kind == "harmony") and not self._take(label):
                unused = f"of the type {label.type[:30]} that cannot be used"
                which = unused if label.type else "without a type"
                found.remark(f"Labels {which} are left out", label.ticks)
        self._end_chord(found.score.duration_ticks)
        found.segments += phrases_of(self._phrase_signs, found.score, found.endings)

    def _take(self, label: DezrannLabel) -> bool:
        """Whether the label could be used."""
        found, kind, tag = self._found, label.kind, label.tag
        if kind == "tonality":
            self._key = self._key_of(tag)
            return self._key is not None
        if kind == "harmony":
            return self._harmony(label)
        if kind == "cadence":
            return self._cadence(label)
        if kind == "phrase" and tag in _PHRASE_SIGNS:
            self._phrase_signs[label.ticks] = tag
        elif kind in LEVELS:
            self._segment(label)
        elif kind == "pivot" and (reading := parse_reading(tag)):
            found.pivot(label.ticks, reading)
        elif kind == "alternative" and (reading := parse_reading(tag)):
            found.alternative(label.ticks, reading)
        elif kind == "pedal" and (bass := _named_key(tag) or _degree_key(tag, self._key)):
            found.pedal(label.ticks, max(label.end - 1, label.ticks), bass.tonic)
        else:
            return False
        return True

    def _key_of(self, text: str) -> Key | None:
        return _named_key(text) or _degree_key(text, self._home)

    def _harmony(self, label: DezrannLabel) -> bool:
        name, _, figure = (part.strip() for part in label.tag.rpartition(":"))
        if name:
            self._key = self._key_of(name)
            self._home = self._home or self._key
        harmony = parse_figure(figure, self._key, self._convention) if self._key else None
        self._end_chord(label.ticks)
        self._found.chord(label.ticks, harmony)
        self._found.goes_on("harmony", label.end)
        self._chord_end = label.end if label.end > label.ticks else 0
        return harmony is not None

    def _end_chord(self, before: int) -> None:
        """A chord ends early only if no other has started by then."""
        if 0 < self._chord_end < before:
            self._found.chord(self._chord_end, None)

    def _cadence(self, label: DezrannLabel) -> bool:
        if re.fullmatch(MODAL_CADENCE, label.tag):
            collect_cadences(self._found, [FileLabel("cadence", label.tag, ticks=label.ticks)])
            return True
        short = _CADENCE.search(label.tag)
        words = (_CADENCE_NAMES.get(word) for word in re.findall(r"[a-z]+", label.tag.lower()))
        if not (name := short[1].upper() if short else next(filter(None, words), None)):
            return False
        named, colon, _ = label.tag.partition(":")
        key = self._key_of(named.strip()) if colon and not _CADENCE.search(named) else self._key
        self._found.cadence(label.ticks, name, key)
        return True

    def _segment(self, label: DezrannLabel) -> None:
        """One without a length lasts until the next of its level."""
        last, start, end = self._found.score.duration_ticks, label.ticks, label.end
        self._found.goes_on("form", end)
        if end == start:
            end = next(
                (x.ticks for x in self._labels if x.kind == label.kind and x.ticks > start), last
            )
        start = max(start, 0) if end > 0 else start
        if self._found.fits(start):
            self._found.segments.append(
                Segment(start, min(end, last) - start, label.kind, label.tag)
            )


def _named_key(tag: str) -> Key | None:
    found = _KEY.fullmatch(tag)
    return key_in_words(found[1], found[2] or "") if found else None


def _degree_key(tag: str, home: Key | None) -> Key | None:
    return path_key(tag, home) if home and _DEGREES.fullmatch(tag) else None
