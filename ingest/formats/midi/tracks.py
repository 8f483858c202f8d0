"""MIDI, quantized or performed. The names of its notes are estimates."""

import math
import re
import warnings
from dataclasses import replace

import numpy as np

from ingest.building.directions import Direction
from ingest.building.tempo_marks import tempo_marks
from ingest.formats.midi.chunks import parse_midi
from ingest.formats.midi.events import Events, read_events, track_names
from scoregraph.arrays import Floats, Ints, containing
from scoregraph.errors import InputError
from scoregraph.limits import MAX_NOTES, check_measure_count
from scoregraph.model.marks import Mark
from scoregraph.model.meter import Measure
from scoregraph.model.notes import Notes
from scoregraph.model.quantize import DIVISIONS, FINEST, snapped
from scoregraph.model.score import Score, assemble
from scoregraph.theory.pitch import tpc_of

_SLACK = 1 / 300
"""In quarters: programs round tuplets to ticks, and so miss the grid by one or two."""
_NO_TITLE = re.compile(
    r"(?i)((tempo|control|conductor|master|meta|midi|winjammer)\W*)*"
    r"(track|spur|piste|staff|seq|sequence|map|demo|instrument|channel)?\W*\d*"
    r"|(acoustic |grand )*piano\W*(\d+|left|right|[lr]h)?"
)


def read_midi(data: bytes) -> Score:
    """A fault outside the notes costs only itself, with a warning."""
    file = parse_midi(data)
    in_frames = file.division >= 0x8000
    ticks_per_quarter = _ticks_per_second(file.division) if in_frames else file.division
    if not ticks_per_quarter:
        raise InputError("the MIDI file is damaged: its header gives a quarter note no ticks.")
    grid = math.lcm(ticks_per_quarter * 16, FINEST)
    fine = grid // ticks_per_quarter
    remarks: list[str] = []
    names = track_names(file, remarks.append)
    events = read_events(file, fine, names)
    remarks += [f"{count} {text}" for text, count in events.faults.items() if count]
    if in_frames:
        events.tempos = {0: 1_000_000}
        remarks.append("The file is timed in film frames, so each second counts as a quarter note.")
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
    score = assemble(grid, notes, measures, events.parts)
    title = _title(file.format, names[0], [part.name for part in events.parts])
    marks = () if in_frames else _opening_tempo(events)
    return replace(score, title=title, spelled=False, warnings=tuple(remarks), marks=marks)


def _opening_tempo(events: Events) -> tuple[Mark, ...]:
    """The one that holds at the first note."""
    start = min(note.onset_ticks for note in events.notes)
    microseconds = events.tempos[max(tick for tick in events.tempos if tick <= start)]
    return tuple(tempo_marks([(0, Direction(0, 0, playback=60e6 / microseconds))]))


def _title(midi_format: int, first_name: str, part_names: list[str]) -> str:
    """The first track's name is the sequence's, unless it names a part of format 1."""
    names_a_part = midi_format == 2 or (midi_format != 0 and first_name in part_names)
    title = "".join(filter(str.isprintable, " ".join(first_name[:500].split())))
    return "" if names_a_part or _NO_TITLE.fullmatch(title) else title


def _ticks_per_second(division: int) -> int:
    """The high byte is minus the frames of a second, and the low one the ticks of a frame."""
    frames, ticks = 256 - (division >> 8), division & 0xFF
    return round((29.97 if frames == 29 else frames) * ticks)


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


def _seconds(ticks: Ints, events: Events, grid: int) -> Floats:
    starts, tempos = np.array(sorted(events.tempos.items())).T
    pace = tempos / 1e6 / grid
    elapsed = np.concatenate([[0], np.cumsum(np.diff(starts) * pace[:-1])])
    index = containing(starts, ticks)
    seconds: Floats = elapsed[index] + (ticks - starts[index]) * pace[index]
    return seconds


def _measures(events: Events, end: int, grid: int) -> list[Measure]:
    changes = sorted(tick for tick in events.meters if tick < end)
    key_ticks, keys = np.array(sorted(events.keys.items())).T
    measures: list[Measure] = []
    for start, stop in zip(changes, [*changes[1:], end], strict=False):
        meter = events.meters[start]
        length = max(int(meter.quarters * grid), 1)
        check_measure_count(len(measures) + (stop - start) // length)
        onsets = np.arange(start, stop, length)
        for onset, fifths in zip(onsets, keys[containing(key_ticks, onsets)], strict=True):
            measures.append(Measure(str(len(measures) + 1), int(onset), length, meter, int(fifths)))
    first, *others = measures
    if others and first.meter.quarters < others[0].meter.quarters:
        # MIDI has no upbeats, so programs write one as a measure with a signature of its own.
        measures[0] = replace(first, meter=others[0].meter)
        return [replace(measure, number=str(index)) for index, measure in enumerate(measures)]
    return measures
