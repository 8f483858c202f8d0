"""A score as MIDI: a track per part, and the labels as markers. Grace notes take no time.

MIDI has no repeat signs. They become cues, which a sequencer shows and does not follow.
"""

import io
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

import mido
import numpy as np

from ingest.annotations.credits import credit_text
from ingest.annotations.label_text import harmony_text
from ingest.annotations.playing import playing_lines
from ingest.notation.directions import directions_of
from ingest.tempo.changes import tempo_changes
from scoregraph.model.analysis import Analysis, Cadence, Harmony
from scoregraph.model.meter import Meter
from scoregraph.model.score import Score
from scoregraph.prose.origins import origin_lines
from scoregraph.theory.pitch import class_name

_CHANNELS = (0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 11, 12, 13, 14, 15)
"""Channel 9 is for drums."""
_FINEST = 32767

Timed = tuple[int, Any]


def to_midi(score: Score, layers: Sequence[Analysis]) -> bytes:
    grid = score.ticks_per_quarter
    resolution = grid * max(480 // grid, 1) if grid <= _FINEST else 20160
    file = mido.MidiFile(ticks_per_beat=resolution, charset="utf-8")
    tracks = [[*_conductor(score, layers), *_cues(score), *_tempos(score)]]
    tracks += [_part(score, index) for index in range(len(score.parts))]
    for events in tracks:
        track, now = file.add_track(), 0
        for ticks, message in sorted(events, key=lambda event: event[0]):
            time = (2 * ticks * resolution + grid) // (2 * grid)
            message.time, now = time - now, time
            track.append(message)
    data = io.BytesIO()
    file.save(file=data)
    return data.getvalue()


def _conductor(score: Score, layers: Sequence[Analysis]) -> Iterator[Timed]:
    yield 0, mido.MetaMessage("track_name", name=score.title)
    if credits := credit_text(score):
        yield 0, mido.MetaMessage("copyright", text=credits)
    for line in origin_lines([layer for layer in layers if layer.task in ("harmony", "cadence")]):
        yield 0, mido.MetaMessage("text", text=line)
    for line in playing_lines(score):
        yield 0, mido.MetaMessage("text", text=line)
    meter, fifths = None, None
    for measure in score.measures:
        quarters = Fraction(measure.duration_ticks, score.ticks_per_quarter)
        own = measure.meter
        # MIDI knows no upbeats, so a short measure gets a signature that puts the next barline.
        if quarters != own.quarters and measure is not score.measures[-1]:
            own = Meter((quarters / 4).numerator, (quarters / 4).denominator)
        if own != meter and own.numerator < 256 and own.denominator.bit_count() == 1:
            meter, parts = own, {"numerator": own.numerator, "denominator": own.denominator}
            yield measure.onset_ticks, mido.MetaMessage("time_signature", **parts)
        if measure.fifths != fifths and abs(measure.fifths) <= 7:
            fifths = measure.fifths
            yield measure.onset_ticks, mido.MetaMessage("key_signature", key=class_name(fifths))
    for layer in layers:
        for item in layer.items:
            if isinstance(item, Harmony | Cadence):
                text = _marker(item) + (" (model)" if layer.source_of(item) == "model" else "")
                yield item.onset_ticks, mido.MetaMessage("marker", text=text)


def _marker(item: Harmony | Cadence) -> str:
    if isinstance(item, Cadence):
        return item.type
    text = harmony_text(item, None, opens=False, closes=False, short=True)
    return text if item.pedal is None else f"{text} over {class_name(item.pedal)}"


def _cues(score: Score) -> Iterator[Timed]:
    directions, ending = directions_of(score), ""
    for position, measure in enumerate(score.measures):
        opening = [sign.words for sign in directions[position] if sign.opens]
        closing = [sign.words for sign in directions[position] if not sign.opens]
        if measure.repeat_start:
            opening.append("|:")
        if measure.ending and measure.ending != ending:
            opening.append(f"Ending {measure.ending}")
        if measure.repeat_end:
            closing.insert(0, ":|" if measure.times == 2 else f":| {measure.times}x")
        for ticks, texts in ((measure.onset_ticks, opening), (measure.offset_ticks, closing)):
            yield from ((ticks, mido.MetaMessage("cue_marker", text=text)) for text in texts)
        ending = measure.ending


def _tempos(score: Score) -> Iterator[Timed]:
    """Those of the tempo marks, or the changes that give a performance its seconds."""
    if score.notes.onset_seconds is None:
        for onset, rate in tempo_changes(score):
            yield onset, _set_tempo(60e6 / rate)
        return
    ticks, first = np.unique(np.append(0, score.notes.onset_ticks), return_index=True)
    seconds = np.append(0, score.notes.onset_seconds)[first]
    tempos = np.rint(1e6 * np.diff(seconds) / np.diff(ticks) * score.ticks_per_quarter)
    for index in np.flatnonzero(np.diff(tempos, prepend=-1)).tolist():
        yield int(ticks[index]), _set_tempo(tempos[index])


def _set_tempo(microseconds_per_quarter: float) -> Any:
    tempo = round(min(max(microseconds_per_quarter, 1), 2**24 - 1))
    return mido.MetaMessage("set_tempo", tempo=tempo)


def _part(score: Score, part: int) -> list[Timed]:
    events = [(0, mido.MetaMessage("track_name", name=score.parts[part].name))]
    held: dict[tuple[int, int], int] = {}
    for note in score.notes.take(np.flatnonzero(score.notes.part == part)).rows():
        end = note.onset_ticks + note.duration_ticks
        # A release ends the earliest note of its pitch, so one within a longer one moves aside.
        choices = [_CHANNELS[(part - step) % len(_CHANNELS)] for step in range(4)]
        channel = next((c for c in choices if held.get((c, note.midi), 0) <= end), choices[0])
        held[channel, note.midi] = end
        sound = {"channel": channel, "note": note.midi}
        events.append((note.onset_ticks, mido.Message("note_on", velocity=72, **sound)))
        events.append((end, mido.Message("note_off", **sound)))
    return events
