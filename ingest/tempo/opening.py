"""The one tempo at which a score opens."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ingest.tempo.words import FASTEST, SLOWEST, metronome_in, usual_tempo, words_of
from scoregraph.model.marks import Mark
from scoregraph.model.score import Score

Source = Literal["metronome", "playback", "word", "performance"]

_OPENING_MEASURES = 4


@dataclass(frozen=True)
class Tempo:
    """A score's opening tempo, and what it is taken from."""

    quarters_per_minute: int
    source: Source
    """A printed mark, the file's value for playing it, a word's usual tempo, or a player's mean."""
    words: str = ""
    """Such as Allegro assai."""


def opening_tempo(score: Score) -> Tempo | None:
    """From the tempo marks of its first measures. None if they state none."""
    if performed := _mean_tempo(score):
        return performed
    marks = [mark for mark in score.marks if mark.kind == "tempo"]
    # An upbeat's word and the next measure's number are one mark.
    first = 1 if score.measures[0].lead_ticks else 0
    for measure in score.measures[first:_OPENING_MEASURES]:
        if tempo := _stated(score, [x for x in marks if x.onset_ticks < measure.offset_ticks]):
            return tempo
    return None


def _stated(score: Score, marks: Sequence[Mark]) -> Tempo | None:
    meter = score.measures[0].meter
    named = next((mark.text for mark in marks if usual_tempo(mark.text, meter)), "")
    rates: dict[Source, list[float | None]] = {
        "metronome": [metronome_in(mark.text) for mark in marks],
        "playback": [mark.quarters_per_minute for mark in marks],
        "word": [usual_tempo(named, meter)],
    }
    for source, own in rates.items():
        for rate in own:
            if rate and SLOWEST <= rate <= FASTEST:
                return Tempo(round(rate), source, words_of(named))
    return None


def _mean_tempo(score: Score) -> Tempo | None:
    """Of a performance, or of a score that is aligned with one."""
    notes = score.notes
    seconds = notes.played_onset if notes.onset_seconds is None else notes.onset_seconds
    if seconds is None or not (played := np.isfinite(seconds)).any():
        return None
    quarters = score.quarters(int(np.ptp(notes.onset_ticks[played])))
    lasting = np.ptp(seconds[played])
    if not quarters or not lasting:
        return None
    return Tempo(round(np.clip(60 * quarters / lasting, SLOWEST, FASTEST)), "performance")
