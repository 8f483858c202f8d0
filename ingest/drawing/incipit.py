"""A few notes of a score by themselves on one staff, as a motif is quoted in a text."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from ingest.drawing.engraving import Engraver
from ingest.formats.mei.writer import to_mei
from scoregraph.errors import InputError
from scoregraph.figures.svg import groups, parse_svg, svg_text
from scoregraph.model.analysis import Analysis
from scoregraph.model.meter import Measure
from scoregraph.model.notes import Notes
from scoregraph.model.score import Part, Score
from scoregraph.transcription.arrangement import arranged

MAX_MEASURES = 64
_OPTIONS = {
    "adjustPageWidth": True,
    "minLastJustification": 1.0,
    "pageMarginBottom": 8,
    "pageMarginLeft": 4,
    "pageMarginRight": 4,
    "pageMarginTop": 0,
    "spacingLinear": 0.2,
    "spacingStaff": 4,
    "spacingSystem": 0,
}


def incipit(
    engraver: Engraver, score: Score, layers: Sequence[Analysis], notes: Collection[int], width: int
) -> str:
    """The notes at these positions as SVG, in as many lines as `width` (in 0.1 mm) asks for.

    `layers` spell the notes of MIDI.
    """
    quoted = quotation(arranged(score, layers), notes)
    svg = parse_svg(engraver.engrave(to_mei(quoted), _OPTIONS | {"pageWidth": width}))
    # The notes end anywhere in a measure, where a barline would mislead.
    for barline in groups(svg, "barLine")[-1:]:
        barline.clear()
    return svg_text(svg)


def quotation(score: Score, notes: Collection[int]) -> Score:
    """Some notes as a score of one voice, from the beat of the first to the end of the last."""
    line = _as_one_voice(score.notes.take(np.array(sorted(set(notes)))))
    first, end = int(line.onset_ticks[0]), int(line.offset_ticks.max())
    places = score.locate(np.array([first, max(end - 1, int(line.onset_ticks[-1]))]))
    opening, closing = places.measure_index.tolist()
    if closing - opening >= MAX_MEASURES:
        raise InputError(f"Only notes that lie within {MAX_MEASURES} measures are drawn together.")
    start = int(score.beats.onset_ticks[places.beat_index[0]])
    if not score.measures[opening].meter.compound:
        # A beat of several quarters would put long rests in front.
        start = first - (first - start) % score.ticks_per_quarter
    # A grace note at the very end needs some time to stand in.
    end = max(end, int(line.onset_ticks[-1]) + 1)
    measures = [_cut(measure, start, end) for measure in score.measures[opening : closing + 1]]
    line = replace(line, onset_ticks=line.onset_ticks - start)
    return Score(score.ticks_per_quarter, line, tuple(measures), (Part("P1"),))


def _as_one_voice(notes: Notes) -> Notes:
    """Each note ends where the next one starts, if not before."""
    starts = np.append(np.unique(notes.onset_ticks[~notes.grace]), notes.offset_ticks.max() + 1)
    following = starts[np.searchsorted(starts, notes.onset_ticks, side="right")]
    duration = np.minimum(notes.duration_ticks, following - notes.onset_ticks)
    ones = np.ones_like(notes.part)
    return replace(notes, duration_ticks=duration, part=ones - 1, staff=ones, voice=ones)


def _cut(measure: Measure, start: int, end: int) -> Measure:
    """What of a measure lies between two times, timed from the first and without repeat signs."""
    onset, offset = max(measure.onset_ticks, start), min(measure.offset_ticks, end)
    lead = measure.lead_ticks + onset - measure.onset_ticks
    return Measure("", onset - start, offset - onset, measure.meter, measure.fifths, lead)
