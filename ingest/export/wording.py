"""A row of harmonies, cadences and segments as the labels that a score file can hold."""

from collections import defaultdict
from collections.abc import Iterator

from ingest.annotations.dcml.writer import dcml_alternatives, dcml_chords, with_home_key
from ingest.annotations.endings import keys_to_restate
from ingest.annotations.harm.writer import NO_HARMONY, harm_key, harm_token
from ingest.annotations.in_score import Syntax
from ingest.annotations.label_text import NO_CHORD, cadence_text, harmony_text, harmony_texts
from ingest.annotations.labelled import one_line, with_gaps
from ingest.annotations.plain_labels import implied_end
from ingest.building.labels import FileLabel
from ingest.export.rows import Row, missing, row_of_labels
from scoregraph.model.analysis import CADENCE_TYPES, Cadence, Harmony, Segment
from scoregraph.model.score import Score
from scoregraph.theory.pitch import Key


def labels_of_row(score: Score, row: Row, syntax: Syntax) -> list[FileLabel]:
    """In time order. Whatever the syntax cannot say gets a label of another kind beside it."""
    write = {"plain": _plain_labels, "harm": _harm_labels, "dcml": _dcml_labels}[syntax]
    labels = list(write(score, row))
    found = row_of_labels(score, labels, syntax)
    for item in missing(row, found):
        if isinstance(item, Segment):
            labels += _form_labels(score, item, row, found, says_ends=syntax == "plain")
        elif isinstance(item, Cadence):
            labels.append(
                FileLabel("cadence", cadence_text(item), row[item], ticks=item.onset_ticks)
            )
        elif syntax != "plain":
            text = harmony_text(item, None, opens=True, closes=True)
            labels.append(FileLabel("exact", text, row[item], ticks=item.onset_ticks))
    return sorted(labels, key=lambda label: label.ticks)


def _form_labels(
    score: Score, segment: Segment, row: Row, found: Row, *, says_ends: bool
) -> list[FileLabel]:
    """The start, and the arrival and end unless the next start or DCML's braces imply them."""
    start, stop = segment.onset_ticks, segment.onset_ticks + segment.duration_ticks
    name = one_line(f"{segment.level} {segment.label}")
    labels = [FileLabel("form", f"start {name}", row[segment], ticks=start, until_ticks=stop)]
    arrivals = {(x.onset_ticks, x.level, x.arrival_ticks) for x in _segments(found)}
    arrival = segment.arrival_ticks
    if arrival is not None and (start, segment.level, arrival) not in arrivals:
        labels.append(FileLabel("form", f"arrival {name}", row[segment], ticks=arrival))
    if says_ends or stop != implied_end(segment, _segments(row), score.duration_ticks):
        labels.append(FileLabel("form", f"end {name}", row[segment], ticks=stop))
    return labels


def _segments(row: Row) -> list[Segment]:
    return [item for item in row if isinstance(item, Segment)]


def _harmonies(row: Row) -> list[Harmony]:
    return sorted((x for x in row if isinstance(x, Harmony)), key=lambda x: x.onset_ticks)


def _changes(score: Score, row: Row) -> Iterator[tuple[int, Harmony | None, Key | None, bool]]:
    """The time, the harmony or a gap, the key before it, and whether it is a model's.

    After a first ending that has changed the key, none holds for certain.
    """
    key, predicted, restated = None, False, keys_to_restate(score, _harmonies(row))
    for ticks, harmony in with_gaps(_harmonies(row), score.duration_ticks).items():
        predicted = row[harmony] if harmony else predicted
        yield ticks, harmony, None if ticks in restated else key, predicted
        key = harmony.chord.key if harmony else key


def _plain_labels(score: Score, row: Row) -> Iterator[FileLabel]:
    texts = harmony_texts(_harmonies(row), restated=keys_to_restate(score, _harmonies(row)))
    for ticks, _, _, predicted in _changes(score, row):
        yield FileLabel("harmony", texts.get(ticks, NO_CHORD), predicted, ticks=ticks)


def _harm_labels(score: Score, row: Row) -> Iterator[FileLabel]:
    for ticks, harmony, key, predicted in _changes(score, row):
        if harmony and harmony.chord.key != key:
            yield FileLabel("harmony", harm_key(harmony.chord.key), predicted, ticks=ticks)
        text = harm_token(harmony) if harmony else NO_HARMONY
        yield FileLabel("harmony", text, predicted, ticks=ticks)


def _dcml_labels(score: Score, row: Row) -> list[FileLabel]:
    """Chord, cadence and phrase are one label, unless one is a model's and another is not."""
    cadences = [x for x in row if isinstance(x, Cadence) and x.type in CADENCE_TYPES]
    keys = [*(h.chord.key for h in _harmonies(row)), *(c.key for c in cadences if c.key), Key(0)]
    harmonies = {(harmony.onset_ticks, row[harmony]): harmony for harmony in _harmonies(row)}
    chords = dcml_chords(score, _harmonies(row))
    texts: dict[tuple[int, bool], str] = defaultdict(str)
    for ticks, _, _, predicted in _changes(score, row):
        texts[ticks, predicted] = chords[ticks]
    for cadence in cadences:
        texts[cadence.onset_ticks, row[cadence]] += f"|{cadence.type}"
    for ticks, (sign, predicted) in _phrase_signs(score, row).items():
        texts[ticks, predicted] += sign
    labels: list[FileLabel] = []
    for ticks, predicted in sorted(texts, key=lambda place: place[0]):
        text = (
            texts[ticks, predicted] if labels else with_home_key(texts[ticks, predicted], keys[0])
        )
        if harmony := harmonies.get((ticks, predicted)):
            # DCML has room for one alternative.
            text = "-".join([text, *dcml_alternatives(harmony, keys[0])[:1]])
        labels.append(FileLabel("harmony", text, predicted, ticks=ticks))
    return labels


def _phrase_signs(score: Score, row: Row) -> dict[int, tuple[str, bool]]:
    """The braces at each time. Where one phrase ends and one starts, they are the new one's."""
    signs: dict[int, tuple[str, bool]] = {}
    phrases = [segment for segment in _segments(row) if segment.level == "phrase"]
    for phrase in sorted(phrases, key=lambda phrase: phrase.onset_ticks):
        arrival = phrase.arrival_ticks
        if arrival is not None and phrase.onset_ticks < arrival < score.duration_ticks:
            signs[phrase.onset_ticks] = ("}{" if phrase.onset_ticks in signs else "{", row[phrase])
            signs[arrival] = ("}", row[phrase])
    return signs
