"""MIDI, quantized or performed. The names of its notes are estimates."""

import io
import warnings
from collections import defaultdict, deque
from dataclasses import dataclass, field, replace
from typing import Any

import mido
import numpy as np

from scoregraph.arrays import Floats, Ints, containing
from scoregraph.errors import InputError
from scoregraph.limits import MAX_MEASURES, MAX_NOTES
from scoregraph.meter import Measure, Meter
from scoregraph.notes import Note, Notes
from scoregraph.pitch import Key, tpc_of
from scoregraph.score import Part, Score, assemble

_DRUMS = 9
_FINE = 16
"""Ticks are multiplied by this, so that a measure of any meter is a whole number of them."""


@dataclass
class _Events:
    """What the tracks say, by tick. Of two changes on one tick the later one counts."""

    notes: list[Note] = field(default_factory=list)
    parts: list[Part] = field(default_factory=list)
    meters: dict[int, Meter] = field(default_factory=lambda: {0: Meter()})
    keys: dict[int, int] = field(default_factory=lambda: {0: 0})
    tempos: dict[int, int] = field(default_factory=lambda: {0: 500_000})
    drums: int = 0
    unreleased: int = 0


def read_midi(data: bytes) -> Score:
    # partitura's MIDI loader drops notes that are never released and keeps no seconds, so the
    # events come from mido and partitura only spells them.
    file = mido.MidiFile(file=io.BytesIO(data), clip=True)
    if file.ticks_per_beat <= 0:
        raise InputError("the file is timed in film frames. Export it with musical time.")
    grid = file.ticks_per_beat * _FINE
    events = _Events()
    for track in file.tracks:
        _read_track(track, events)
    if not 0 < len(events.notes) <= MAX_NOTES:
        raise InputError(f"the file has {len(events.notes):,} pitched notes (1 to {MAX_NOTES:,}).")
    notes = Notes.from_rows(events.notes).sorted()
    notes = replace(notes, tpc=_spell(notes, grid))
    if not _is_quantized(notes, grid):
        onset, offset = (_seconds(t, events, grid) for t in (notes.onset_ticks, notes.offset_ticks))
        notes = replace(notes, onset_seconds=onset, duration_seconds=offset - onset)
    measures = _measures(events, int(notes.offset_ticks.max()), grid)
    remarks = {
        "drum notes were left out.": events.drums,
        "notes were never released and last until their track ends.": events.unreleased,
    }
    return replace(
        assemble(grid, notes, measures, events.parts),
        spelled=False,
        warnings=tuple(f"{count} {text}" for text, count in remarks.items() if count),
    )


def _read_track(track: Any, events: _Events) -> None:
    held: dict[tuple[int, int], deque[int]] = defaultdict(deque)
    found: list[tuple[int, int, int, int]] = []
    now = 0
    for message in track:
        now += message.time * _FINE
        if message.type == "note_on" and message.velocity:
            held[message.channel, message.note].append(now)
        elif message.type in ("note_on", "note_off"):
            if starts := held[message.channel, message.note]:
                found.append((message.channel, message.note, starts.popleft(), now))
        elif message.type == "time_signature":
            events.meters[now] = Meter(message.numerator, message.denominator)
        elif message.type == "key_signature":
            events.keys[now] = replace(
                Key.parse(message.key.rstrip("m")), minor="m" in message.key
            ).fifths
        elif message.type == "set_tempo":
            events.tempos[now] = message.tempo
    left = [(*key, start, now) for key, starts in held.items() for start in starts]
    events.unreleased += sum(channel != _DRUMS for channel, *_ in left)
    pitched = [note for note in found + left if note[0] != _DRUMS]
    events.drums += len(found) + len(left) - len(pitched)
    channels = sorted({channel for channel, *_ in pitched})
    first = len(events.parts)
    events.parts += [Part(f"P{first + i + 1}", track.name.strip()) for i in range(len(channels))]
    events.notes += [
        Note(start, end - start, pitch, 0, first + channels.index(channel))
        for channel, pitch, start, end in pitched
    ]


def _spell(notes: Notes, grid: int) -> Ints:
    from partitura.musicanalysis import estimate_spelling

    table = np.rec.fromarrays(
        [notes.onset_ticks / grid, notes.duration_ticks / grid, notes.midi],
        dtype=[("onset_beat", float), ("duration_beat", float), ("pitch", int)],
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        spelling = estimate_spelling(np.asarray(table))
    return np.array([tpc_of(str(row["step"]), int(row["alter"])) for row in spelling])


def _is_quantized(notes: Notes, grid: int) -> bool:
    """Whether most onsets lie on 32nd notes or their triplets, which a performance's never do."""
    onsets = np.unique(notes.onset_ticks)
    return bool(np.mean((onsets * 8 % grid == 0) | (onsets * 12 % grid == 0)) >= 0.5)


def _seconds(ticks: Ints, events: _Events, grid: int) -> Floats:
    starts, tempos = np.array(sorted(events.tempos.items())).T
    pace = tempos / 1e6 / grid
    elapsed = np.concatenate([[0], np.cumsum(np.diff(starts) * pace[:-1])])
    index = containing(starts, ticks)
    seconds: Floats = elapsed[index] + (ticks - starts[index]) * pace[index]
    return seconds


def _measures(events: _Events, end: int, grid: int) -> list[Measure]:
    changes = sorted(tick for tick in events.meters if tick < end)
    key_ticks, keys = np.array(sorted(events.keys.items())).T
    measures: list[Measure] = []
    for start, stop in zip(changes, [*changes[1:], end], strict=False):
        meter = events.meters[start]
        length = max(int(meter.quarters * grid), 1)
        if len(measures) + (stop - start) // length > MAX_MEASURES:
            raise InputError(f"the score has more than {MAX_MEASURES:,} measures.")
        onsets = np.arange(start, stop, length)
        for onset, fifths in zip(onsets, keys[containing(key_ticks, onsets)], strict=True):
            measures.append(Measure(str(len(measures) + 1), int(onset), length, meter, int(fifths)))
    return measures
