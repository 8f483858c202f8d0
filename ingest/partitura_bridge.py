"""Scores that partitura has parsed, as Scoregraph scores."""

import bisect
import contextlib
import io
import math
import tempfile
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from scoregraph.errors import InputError
from scoregraph.meter import Measure, Meter
from scoregraph.notes import Note, Notes
from scoregraph.pitch import midi_of, tpc_of
from scoregraph.score import Part, Score, assemble


def load_parts(loader: Callable[[str], Any], data: bytes, suffix: str) -> list[Any]:
    """Run one of partitura's loaders, which want a file, and return the parts."""
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        path = Path(folder) / f"score{suffix}"
        path.write_bytes(data)
        with contextlib.redirect_stdout(io.StringIO()):
            return list(loader(str(path)).parts)


def convert(parts: Sequence[Any]) -> Score:
    parts = [part for part in parts if part.first_point is not None]
    if not parts:
        raise InputError("the score has no pitched notes.")
    grid = math.lcm(*(int(q) for part in parts for _, q in part.quarter_durations()))
    clocks = [_clock(part, grid) for part in parts]
    rows = [note for index, part in enumerate(parts) for note in _notes(part, index, clocks[index])]
    # A part may stop early, so the barlines come from the one that has the most.
    ruler = max(range(len(parts)), key=lambda i: (len(parts[i].measures), -i))
    measures = _measures(parts[ruler], clocks[ruler])
    concert = next((p for p in parts if not _objects(p, "Transposition")), parts[0])
    measures = _with_keys(measures, concert, clocks[parts.index(concert)])
    named = [Part(f"P{i + 1}", str(part.part_name or "")) for i, part in enumerate(parts)]
    score = assemble(grid, Notes.from_rows(rows), measures, named)
    if unpitched := sum(len(_objects(part, "UnpitchedNote")) for part in parts):
        return replace(score, warnings=(f"{unpitched} unpitched notes were left out.",))
    return score


Clock = Callable[[int], int]


def _clock(part: Any, grid: int) -> Clock:
    """Turn a part's own time, whose divisions may change, into ticks."""
    changes = [(int(t), grid // int(q)) for t, q in part.quarter_durations()]
    times, ticks = [0], [0]
    for (_, scale), (time, _) in zip(changes, changes[1:], strict=False):  # noqa: RUF007
        ticks.append(ticks[-1] + (time - times[-1]) * scale)
        times.append(time)

    def to_ticks(time: int) -> int:
        index = max(bisect.bisect_right(times, time) - 1, 0)
        return round(ticks[index] + (time - times[index]) * changes[index][1])

    return to_ticks


def _objects(part: Any, class_name: str) -> list[Any]:
    import partitura.score

    return list(part.iter_all(getattr(partitura.score, class_name)))


def _in_force(objects: list[Any], clock: Clock) -> Callable[[int], Any]:
    """Find the last of some time signatures, keys or transpositions at a tick."""
    starts = [clock(found.start.t) for found in objects]
    return lambda ticks: objects[bisect.bisect_right(starts, ticks, lo=1) - 1] if objects else None


def _interval(transposition: Any) -> tuple[int, int]:
    """From written to sounding pitch, in semitones and in fifths."""
    if transposition is None:
        return 0, 0
    semitones = int(transposition.chromatic or 0)
    steps = transposition.diatonic
    steps = round(semitones * 7 / 12) if steps is None else int(steps)
    return semitones, 7 * semitones - 12 * steps


def _notes(part: Any, index: int, clock: Clock) -> list[Note]:
    transposition = _in_force(_objects(part, "Transposition"), clock)
    rows = []
    graces: dict[tuple[int, int], int] = {}
    for note in part.notes_tied:
        onset = clock(note.start.t)
        duration = clock(note.end_tied.t) - onset
        tpc = tpc_of(note.step, round(note.alter or 0))
        semitones, fifths = _interval(transposition(onset))
        voice = int(note.voice or 1)
        order = graces[onset, voice] = graces.get((onset, voice), 0) + (duration == 0)
        midi = midi_of(tpc, int(note.octave)) + semitones
        place = (index, int(note.staff or 1), voice, 0 if duration else order)
        rows.append(Note(onset, duration, midi, tpc + fifths, *place))
    return rows


def _measures(part: Any, clock: Clock) -> list[Measure]:
    signature = _in_force(_objects(part, "TimeSignature"), clock)
    repeats = _objects(part, "Repeat")
    opens = {clock(r.start.t) for r in repeats if r.start} - {0}
    closes = {clock(r.end.t) for r in repeats if r.end}
    endings = [
        (clock(e.start.t), clock(e.end.t), str(e.number))
        for e in _objects(part, "Ending")
        if e.start and e.end
    ]
    measures: list[Measure] = []
    for bar in part.measures:
        onset = clock(bar.start.t) if measures else 0
        offset = clock(bar.end.t) if bar.end else onset
        time = signature(onset)
        measures.append(
            Measure(
                number="" if bar.name is None else str(bar.name),
                onset_ticks=onset,
                duration_ticks=offset - onset,
                meter=Meter(int(time.beats), int(time.beat_type)) if time else Meter(),
                repeat_start=onset in opens,
                repeat_end=offset in closes,
                ending=next((name for a, b, name in endings if a <= onset < b), ""),
            )
        )
    return _numbered(measures or [Measure("1", 0, 0)])


def _numbered(measures: list[Measure]) -> list[Measure]:
    """Give an unnumbered first measure the number before the next, and others the previous one."""
    named = next((m.number for m in measures if m.number), None)
    if named is None:
        return [replace(m, number=str(i + 1)) for i, m in enumerate(measures)]
    last = str(max(int(named) - 1, 0)) if named.isdecimal() else "0"
    result = []
    for measure in measures:
        last = measure.number or last
        result.append(replace(measure, number=last))
    return result


def _with_keys(measures: list[Measure], part: Any, clock: Clock) -> list[Measure]:
    key = _in_force(_objects(part, "KeySignature"), clock)
    transposition = _in_force(_objects(part, "Transposition"), clock)

    def fifths(ticks: int) -> int:
        written = key(ticks)
        return (int(written.fifths or 0) if written else 0) + _interval(transposition(ticks))[1]

    return [replace(m, fifths=fifths(m.onset_ticks)) for m in measures]
