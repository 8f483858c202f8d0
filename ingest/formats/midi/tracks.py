"""MIDI, quantized or performed. The names of its notes are estimates."""

import io
import math
import warnings
from collections import defaultdict, deque
from dataclasses import dataclass, field, replace
from typing import Any

import mido
import numpy as np

from ingest.building.draft import GraceCounter
from scoregraph.arrays import Floats, Ints, containing
from scoregraph.errors import InputError
from scoregraph.limits import MAX_MEASURES, MAX_NOTES
from scoregraph.model.meter import Measure, Meter
from scoregraph.model.notes import Note, Notes
from scoregraph.model.quantize import DIVISIONS, FINEST, snapped
from scoregraph.model.score import Part, Score, assemble
from scoregraph.theory.pitch import Key, tpc_of

_DRUMS = 9
_SLACK = 1 / 300
"""In quarters: programs round tuplets to ticks, and so miss the grid by one or two."""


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
    grid = math.lcm(file.ticks_per_beat * 16, FINEST)
    fine = grid // file.ticks_per_beat
    events = _Events()
    for track in file.tracks:
        _read_track(track, events, fine)
    if not 0 < len(events.notes) <= MAX_NOTES:
        raise InputError(f"the file has {len(events.notes):,} pitched notes (1 to {MAX_NOTES:,}).")
    notes = Notes.from_rows(events.notes)
    if _is_quantized(notes, grid):
        notes = _exact(notes, grid, fine)
        ticks = snapped(
            np.array(list(events.meters)), grid, grid * _SLACK, grid * _SLACK, DIVISIONS
        )
        events.meters = dict(zip(ticks.tolist(), events.meters.values(), strict=True))
    else:
        onset, offset = (_seconds(t, events, grid) for t in (notes.onset_ticks, notes.offset_ticks))
        notes = replace(notes, onset_seconds=onset, duration_seconds=offset - onset)
    notes = notes.sorted()
    notes = replace(notes, tpc=_spell(notes, grid))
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


def _read_track(track: Any, events: _Events, fine: int) -> None:
    held: dict[tuple[int, int], deque[int]] = defaultdict(deque)
    found: list[tuple[int, int, int, int]] = []
    now = 0
    for message in track:
        now += message.time * fine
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
        Note(start, end - start, pitch, 0, first + channels.index(channel), 1, 1, order)
        for (channel, pitch, start, end), order in zip(pitched, _grace_orders(pitched), strict=True)
    ]


def _grace_orders(notes: list[tuple[int, int, int, int]]) -> list[int]:
    """Notes without length are grace notes, in the order of their messages."""
    graces = GraceCounter()
    return [graces.order(start) if start == end else 0 for _, _, start, end in notes]


def _exact(notes: Notes, grid: int, tick: int) -> Notes:
    """Undo the rounding to ticks, and the release one tick early that many programs write."""
    slack = grid * _SLACK
    onset = snapped(notes.onset_ticks, grid, slack, slack, DIVISIONS)
    early = slack + tick if tick * 96 <= grid else slack
    offset = snapped(notes.offset_ticks, grid, early, slack, DIVISIONS)
    starts = np.append(np.unique(onset), np.iinfo(np.int64).max)
    following = starts[np.searchsorted(starts, notes.offset_ticks - slack)]
    offset = np.where(following - notes.offset_ticks <= early, following, offset)
    duration = np.where(offset > onset, offset - onset, notes.duration_ticks)
    return replace(notes, onset_ticks=onset, duration_ticks=np.where(notes.grace, 0, duration))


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
    """Whether most onsets lie on 64th notes or plain tuplets, which a performance's never do."""
    onsets = snapped(np.unique(notes.onset_ticks), grid, grid / 400, grid / 400, (16, 12, 5))
    return bool(np.any([onsets * n % grid == 0 for n in (16, 12, 5)], axis=0).mean() >= 0.55)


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
    first, *others = measures
    if others and first.meter.quarters < others[0].meter.quarters:
        # MIDI has no upbeats, so programs write one as a measure with a signature of its own.
        measures[0] = replace(first, meter=others[0].meter)
        return [replace(measure, number=str(index)) for index, measure in enumerate(measures)]
    return measures
