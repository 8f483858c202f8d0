"""A score's notation as MEI, in which each note head has the id of our note."""

from bisect import bisect_right
from dataclasses import dataclass, field

import numpy as np

from ingest.drawing.crowding import thin_out
from ingest.drawing.printed.cleaning import clean, parse_mei
from ingest.drawing.printed.matching import match_heads, under_repeat_signs
from ingest.drawing.printed.measures import align_measures
from ingest.drawing.printed.timing import PrintedMeasure, printed_measures
from ingest.formats.musicxml.repeat_signs import restore_repeat_signs
from ingest.notation.sheet import head_id
from scoregraph.elements import XML_ID, Element
from scoregraph.errors import InputError
from scoregraph.model.score import Score

_REFERRING = ".//*[@startid or @endid or @plist or @sameas or @stem.sameas]"


@dataclass(frozen=True, eq=False)
class PrintedScore:
    """The original, or rebuilt measures. It is never changed, so threads may share it."""

    definition: Element
    """The first `<scoreDef>`."""
    measures: list[PrintedMeasure]
    share: float = 1.0
    """Of our notes in these measures that no repeat sign stands for, those that have a head."""
    displaced: dict[int, tuple[PrintedMeasure, float]] = field(default_factory=dict)
    """For the ticks of notes that Verovio times otherwise, its measure and quarters within it."""
    thinned: bool = False
    """Whether some of what is heaped on a measure is left out."""
    replaced: frozenset[str] = frozenset()
    """The tasks, of `figures` and `symbols`, whose signs in the file are not to be drawn."""

    def between(self, start_ticks: int, end_ticks: int) -> range:
        """The positions of the printed measures that hold a stretch of time."""
        inside = [
            position
            for position, measure in enumerate(self.measures)
            if measure.onset_ticks < end_ticks
            if measure.offset_ticks > start_ticks or measure.onset_ticks >= start_ticks
        ]
        return range(inside[0], inside[-1] + 1) if inside else range(0)

    def place_of(self, ticks: int, ticks_per_quarter: int) -> tuple[PrintedMeasure, float]:
        """The printed measure at a time, and the quarters from its start."""
        if ticks in self.displaced:
            return self.displaced[ticks]
        position = bisect_right(self.measures, ticks, key=lambda measure: measure.onset_ticks)
        measure = self.measures[max(position - 1, 0)]
        return measure, (ticks - measure.onset_ticks) / ticks_per_quarter / measure.count


def match_original(mei: str, score: Score, *, thinned: bool = False) -> PrintedScore:
    """The original of a score from its file's MEI, which may hold the opening only.

    `thinned` says that the MEI lacks some of what the file heaps up.
    """
    root = parse_mei(mei)
    thinned |= thin_out(root)
    restore_repeat_signs(root)
    clean(root)
    try:
        measures = printed_measures(root)
    except (ValueError, IndexError, OverflowError) as error:
        raise InputError(f"a value in it cannot be read ({error}).") from None
    if not measures:
        raise InputError("Verovio finds no measures in it.")
    ties = _ties(root)
    align_measures(measures, score, set(ties))
    found = match_heads(measures, score, ties)
    names = {
        head.element: head_id(note, count)
        for note, heads in found.items()
        for count, (_, head) in enumerate(heads)
    }
    _number_measures(measures, score)
    _rename(root, names)
    onsets, grid = score.notes.onset_ticks.tolist(), score.ticks_per_quarter
    displaced, in_time = {}, set()
    for note, ((measure, head), *_) in found.items():
        if measure.onset_ticks + round(head.onset * grid) == onsets[note]:
            in_time.add(onsets[note])
        elif head.duration:
            displaced[onsets[note]] = (measure, head.onset)
    expected = int(score.notes.onset_ticks.searchsorted(measures[-1].offset_ticks))
    expected -= len(under_repeat_signs(measures, score, found))
    return PrintedScore(
        next(root.iter("scoreDef")),
        measures,
        min(len(found) / expected, 1.0) if expected else 1.0,
        {ticks: place for ticks, place in displaced.items() if ticks not in in_time},
        thinned,
    )


def rebuilt_score(mei: str, score: Score, bars: range) -> PrintedScore:
    """The same for some measures that we have written ourselves, which have our ids already."""
    root = parse_mei(mei)
    thinned = thin_out(root)
    measures = printed_measures(root)
    for printed, position in zip(measures, bars, strict=True):
        measure = score.measures[position]
        printed.onset_ticks, printed.offset_ticks = measure.onset_ticks, measure.offset_ticks
    return PrintedScore(next(root.iter("scoreDef")), measures, thinned=thinned)


def _ties(root: Element) -> dict[Element, Element]:
    notes = {f"#{note.get(XML_ID)}": note for note in root.iter("note")}
    ends = [(tie.get("endid", ""), tie.get("startid", "")) for tie in root.iter("tie")]
    return {notes[end]: notes[start] for end, start in ends if end in notes and start in notes}


def _number_measures(measures: list[PrintedMeasure], score: Score) -> None:
    """With our numbers, and the ids `m0`, `m1` and so on by our positions."""
    onsets = np.array([measure.onset_ticks for measure in measures])
    previous = None
    for measure, position in zip(measures, score.locate(onsets).measure_index, strict=True):
        measure.element.set("n", score.measures[position].number.replace(" ", ""))
        if position != previous:
            measure.element.set(XML_ID, f"m{position}")
        previous = position


def _rename(root: Element, names: dict[Element, str]) -> None:
    new = {f"#{element.get(XML_ID)}": f"#{name}" for element, name in names.items()}
    for element, name in names.items():
        element.set(XML_ID, name)
    referring: list[Element] = root.xpath(_REFERRING)  # type: ignore[assignment]
    for element in referring:
        for attribute in ("startid", "endid", "plist", "sameas", "stem.sameas"):
            if value := element.get(attribute):
                element.set(attribute, " ".join(new.get(old, old) for old in value.split()))
