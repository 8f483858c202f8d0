"""Holding an analysis against the notes: how it is meant, and where it does not fit."""

from collections.abc import Iterable, Sequence

import numpy as np

from ingest.results import Transcript, in_measures
from scoregraph.model.analysis import Analysis, Cadence, Harmony
from scoregraph.model.fit import chord_tone_share, chord_tone_time, closing_count
from scoregraph.model.score import Score

_CHORD_TONE_SHARE = 0.25
"""Suspensions and pedal points leave more than this of the sounding time to the chord."""
CLEAR_GAIN = 0.1
"""In the share of chord tones, for a reading that is to replace the likelier one."""
_CLEAR_GAIN_IN_CADENCES = 2


def best_fitting(score: Score, readings: Iterable[Transcript]) -> Transcript:
    """The first of the ways to read a file, unless the notes clearly speak for another."""
    best, *others = readings
    for other in others:
        if _fits_better(score, other, best):
            best = other
    return best


def _fits_better(score: Score, new: Transcript, old: Transcript) -> bool:
    """Where the two differ. Their chords decide, or their cadences if they have none."""
    chords = [[x for layer in found.layers for x in layer.of(Harmony)] for found in (new, old)]
    if not any(chords):
        cadences = (
            [x for layer in found.layers for x in layer.of(Cadence)] for found in (new, old)
        )
        new_count, old_count = (closing_count(score, own) for own in cadences)
        return new_count >= old_count + _CLEAR_GAIN_IN_CADENCES
    common = set(chords[0]).intersection(chords[1])
    new_chords, old_chords = ([x for x in own if x not in common] for own in chords)
    if not new_chords:
        return False
    old_share = chord_tone_share(score.notes, old_chords)
    return chord_tone_share(score.notes, new_chords) > old_share + CLEAR_GAIN


def _suspends(harmony: Harmony) -> bool:
    """DCML puts the notes that stand in for chord tones in parentheses."""
    return bool(harmony.all_changes) or "(" in (harmony.label or "")


def file_warnings(score: Score, layers: Sequence[Analysis]) -> list[str]:
    """Where the layers of one file do not fit the notes, or leave passages out."""
    if misfit := next((layer for layer in layers if not layer.fits), None):
        labels = "harmonies" if any(layer.task == "harmony" for layer in layers) else "labels"
        return [
            f"The {labels} of {misfit.file} do not fit the notes, so this analysis is not "
            "preferred. Check that it is of this piece, and counts the measures alike."
        ]
    return [text for x in layers for text in (*_gaps(score, x), *_misfits(score, x))]


def _gaps(score: Score, layer: Analysis) -> list[str]:
    return [
        f"{layer.file} has no chord from measure {score.measure_at(start).number} to "
        f"{score.measure_at(end - 1).number}, so the model's labels hold there."
        for start, end in layer.gaps
        if layer.task == "harmony"
    ]


def _misfits(score: Score, layer: Analysis) -> list[str]:
    """A warning that lists the measures whose chords are hardly among their notes."""
    spans = [h for h in layer.of(Harmony) if h.chord.tones and not _suspends(h)]
    if not spans:
        return []
    fitting, sounding = chord_tone_time(score.notes, spans)
    starts = np.array([h.onset_ticks for h in spans])
    wrong = fitting < _CHORD_TONE_SHARE * sounding
    numbers = [score.measures[index].number for index in score.locate(starts[wrong]).measure_index]
    if not numbers:
        return []
    return [f"The harmonies of {layer.file} do not fit the notes ({in_measures(numbers)})."]
