"""partitura's scores and parts, from whatever it has read them."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from ingest.annotations.stated.layers import stated_layers
from ingest.building.directions import Direction
from ingest.building.draft import Draft, GraceCounter, Head, Time
from ingest.building.signatures import Signatures
from ingest.building.stated import StatedSymbol
from ingest.formats.musicxml.stated import SUFFIXES
from ingest.results import Reading
from scoregraph.catalogue.composers import composer_of
from scoregraph.errors import InputError
from scoregraph.model.meter import Jump, Meter
from scoregraph.theory.pitch import accidental, midi_of, tpc_of
from scoregraph.theory.symbols import NO_CHORD

_LOSSY = "partitura reads only part of a symbol, so load the file itself."
_JUMPS: dict[str, Jump] = {
    "Segno": "segno", "Coda": "coda", "ToCoda": "to coda", "Fine": "fine", "DaCapo": "da capo",
    "DalSegno": "dal segno",
}  # fmt: skip


def read_partitura(source: Any) -> list[Reading]:
    """The notes at sounding pitch, with measures, repeats, fermatas and articulations."""
    from partitura import score as objects

    if not isinstance(source, objects.Score | objects.Part | objects.PartGroup):
        raise InputError(
            f"a {type(source).__name__} is no score. Save a performance as MIDI, and load that."
        )
    is_score = isinstance(source, objects.Score)
    draft = draft_of_parts(list(source.parts if is_score else objects.iter_parts([source])))
    score = draft.finish()
    stated = stated_layers(draft, score)
    score = replace(score, warnings=(*score.warnings, *stated.warnings))
    if is_score:
        title = source.work_title or source.movement_title or source.title
        score = replace(score, title=title or "", composer=composer_of(source.composer or "").name)
    return [Reading(score, stated.layers)]


def draft_of_parts(parts: list[Any]) -> Draft:
    """Its heads are in the order of the parts' `notes_tied`."""
    from partitura.score import Clef, KeySignature

    measured = [part for part in parts if part.measures]
    if not measured:
        raise InputError("the score has no measures. `partitura.score.add_measures` adds them.")
    draft = Draft(parts=[part.part_name or "" for part in parts])
    starts = _read_measures(draft, max(measured, key=lambda part: len(part.measures)))
    signatures = Signatures()
    for number, part in enumerate(parts):
        _read_notes(draft, part, number, starts)
        _read_symbols(draft, part, number, starts)
        _read_directions(draft, part, starts)
        for clef in (clef for clef in part.iter_all(Clef) if clef.staff in (None, 1)):
            draft.note_clef(number, clef.sign, str(clef.line), clef.octave_change or 0)
        for signature in part.iter_all(KeySignature):
            bar = _latest(starts, _clock(part)(signature.start.t))
            shift, _ = _transposition(part, signature.start.t)
            signatures.add((number, 1), bar, int(signature.fifths), shift)
    signatures.settle(draft)
    return draft


def _latest(starts: Sequence[Time], time: Time) -> int:
    """The position of the last start up to a time, or else of the first."""
    return max(bisect_right(starts, time) - 1, 0)


def _clock(part: Any) -> Callable[[int], Fraction]:
    """From a part's own time, whose unit may change on the way, to exact quarters."""
    changes = [(int(time), int(unit)) for time, unit in part.quarter_durations()]
    times, reached = [time for time, _ in changes], [Fraction(0)]
    for (time, unit), following in zip(changes, times[1:], strict=False):
        reached.append(reached[-1] + Fraction(following - time, unit))

    def quarters(time: int) -> Fraction:
        index = _latest(times, time)
        start, unit = changes[index]
        return reached[index] + Fraction(int(time) - start, unit)

    return quarters


def _read_measures(draft: Draft, part: Any) -> list[Fraction]:
    """Returns their onsets in quarters."""
    from partitura.score import Ending, Repeat, TimeSignature

    quarters, times = _clock(part), [measure.start.t for measure in part.measures]
    ends = [*times[1:], part.measures[-1].end.t]
    for index, measure in enumerate(part.measures):
        draft.bar(index).number = str(measure.name or measure.number or "")
        draft.bar(index).length = quarters(ends[index]) - quarters(times[index])

    position = partial(_latest, times)
    for signature in part.iter_all(TimeSignature):
        meter = Meter(int(signature.beats), int(signature.beat_type))
        draft.bars[position(signature.start.t)].meter = meter
    for repeat in (repeat for repeat in part.iter_all(Repeat) if repeat.end):
        # partitura also starts a repeat at the beginning, where no sign stands.
        draft.bars[position(repeat.start.t)].repeat_start = repeat.start.t > times[0]
        draft.bars[position(repeat.end.t - 1)].repeat_end = True
    for ending in (ending for ending in part.iter_all(Ending) if ending.end):
        for bar in draft.bars[position(ending.start.t) : position(ending.end.t - 1) + 1]:
            bar.ending = str(ending.number)
    return [quarters(time) for time in times]


def _transposition(part: Any, time: int) -> tuple[int, int]:
    """From written to sounding pitch, in fifths and in semitones."""
    from partitura.score import Transposition

    if not (found := list(part.iter_all(Transposition, end=time + 1))):
        return 0, 0
    steps, semitones = int(found[-1].diatonic or 0), int(found[-1].chromatic or 0)
    return 7 * semitones - 12 * steps, semitones


def _read_symbols(draft: Draft, part: Any, number: int, starts: list[Fraction]) -> None:
    """Of a symbol's kind partitura keeps what is printed, and of figured bass nothing."""
    from partitura.score import ChordSymbol

    quarters = _clock(part)
    symbols = list(part.iter_all(ChordSymbol))
    # Where a file prints no kinds of its own, a minor chord cannot be told from a major one.
    if symbols and all(found.kind is None for found in symbols):
        draft.warnings.append(f"Chord symbols are left out, since they have no kinds. {_LOSSY}")
        return
    if symbols and not any(found.bass for found in symbols):
        draft.warnings.append(f"Chord symbols may lack their bass notes. {_LOSSY}")
    for found in symbols:
        onset, kind = quarters(found.start.t), found.kind or ""
        bar = _latest(starts, onset)
        text = found.root + accidental(getattr(found, "alter", 0)) + SUFFIXES.get(kind, kind)
        text = kind if kind == NO_CHORD else text + (f"/{found.bass}" if found.bass else "")
        symbol = StatedSymbol(bar=bar, position=onset - starts[bar], place=(number, 1), text=text)
        symbol.transposition = _transposition(part, found.start.t)[0]
        draft.stated.append(symbol)


def _read_directions(draft: Draft, part: Any, starts: list[Fraction]) -> None:
    """Jumps, tempos and words. partitura has a closing sign at the end of its measure."""
    from partitura import score as objects
    from partitura.utils.music import to_quarter_tempo

    quarters = _clock(part)

    def spot(found: Any, *, closes: bool = False) -> tuple[int, Fraction]:
        time = quarters(found.start.t)
        bar = max(bisect_left(starts, time) - 1, 0) if closes else _latest(starts, time)
        return bar, time - starts[bar]

    for name, sign in _JUMPS.items():
        for found in part.iter_all(getattr(objects, name)):
            closes = sign not in ("segno", "coda")
            draft.directions.append(Direction(*spot(found, closes=closes), sign=sign))
    for found in part.iter_all(objects.Tempo):
        rate = float(to_quarter_tempo(found.unit or "q", found.bpm))
        draft.directions.append(Direction(*spot(found), playback=rate))
    for kind in (objects.Words, objects.Direction):
        for found in part.iter_all(kind, include_subclasses=True):
            draft.add_words(*spot(found), getattr(found, "raw_text", None) or found.text or "")


def _read_notes(draft: Draft, part: Any, number: int, starts: list[Fraction]) -> None:
    from partitura.score import Transposition, UnpitchedNote

    quarters, graces = _clock(part), GraceCounter()
    changes = [0, *(change.start.t for change in part.iter_all(Transposition))]
    transpositions = [_transposition(part, time) for time in changes]

    for note in part.iter_all(UnpitchedNote):
        draft.remark("Unpitched notes are left out", _latest(starts, quarters(note.start.t)))
    for note in part.notes_tied:
        onset = quarters(note.start.t)
        bar = _latest(starts, onset)
        duration = quarters(note.start.t + note.duration_tied) - onset
        fifths, semitones = transpositions[bisect_right(changes, note.start.t) - 1]
        written = tpc_of(note.step, int(note.alter or 0))
        pitch = (midi_of(written, int(note.octave)) + semitones, written + fifths)
        place = (number, int(note.staff or 1), int(note.voice or 1))
        head = Head(bar, onset - starts[bar], duration, *pitch, *place)
        if not duration:
            head.grace_order = graces.order((onset, place))
        draft.heads.append(head)
        if note.fermata:
            draft.mark_head("fermata")
        for articulation in note.articulations or ():
            draft.mark_head("articulation", articulation)
