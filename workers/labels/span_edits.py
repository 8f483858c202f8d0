"""The figures, the chord symbol or the key that a person sets, confirms or removes.

`standing` are the labels that count, in order. Times are ticks, and what is None stays as it is.
"""

import re
from collections.abc import Callable, Sequence

from scoregraph.errors import InputError
from scoregraph.limits import MAX_STACK
from scoregraph.model.analysis import ChordSymbol, Figures, KeySpan, Span, SpanType
from scoregraph.model.harmonies import overlapping
from scoregraph.model.score import Score
from scoregraph.model.stated import BassLine, chord_symbol
from scoregraph.theory.figured_bass import parse_figures
from scoregraph.theory.pitch import Key
from scoregraph.theory.symbols import is_symbol, parse_symbol


def holding(standing: Sequence[SpanType], ticks: int) -> SpanType | None:
    """The label that holds at a time."""
    return next(iter(standing[overlapping(standing, ticks, ticks + 1)]), None)


def open_end(score: Score, standing: Sequence[Span], ticks: int) -> int:
    """Where a label ends that is given no duration: with the one it cuts into, or at the next."""
    if old := holding(standing, ticks):
        return old.offset_ticks
    later = (span.onset_ticks for span in standing if span.onset_ticks > ticks)
    return min(later, default=score.duration_ticks)


def starting_at(standing: Sequence[SpanType], ticks: int) -> SpanType | None:
    """The label that is written at a time."""
    return next((span for span in standing if span.onset_ticks == ticks), None)


def chosen_key(
    score: Score, standing: Sequence[KeySpan], ticks: int, end: int | None, key: Key | None
) -> KeySpan:
    """Without an `end`, it lasts until the key changes. A check may have cut one key in parts."""
    old = holding(standing, ticks)
    if (key := key or (old.key if old else None)) is None:
        raise InputError("No key stands there. To set one, give a `key` such as Eb or f#.")
    if end is None:
        end = open_end(score, standing, ticks)
        for span in standing:
            if old and span.key == old.key and span.onset_ticks == end:
                end = span.offset_ticks
    return KeySpan(ticks, end - ticks, key)


def chosen_symbol(
    score: Score, standing: Sequence[ChordSymbol], ticks: int, text: str | None
) -> ChordSymbol:
    """It lasts until the next one. In written-out harmony, the last ends with its measure.

    Numerals follow the symbols, so there a single one would else take those of the whole piece.
    """
    if text is None:
        if (old := starting_at(standing, ticks)) is None:
            raise InputError("No chord symbol starts there. To add one, give its `text`, as Dm7/F.")
        text = old.text
    if not is_symbol(text):
        _refuse_several(text, text.split(), parse_symbol)
    end = open_end(score, standing, ticks)
    is_last = not standing or standing[-1].offset_ticks <= ticks
    if is_last and score.idiom and score.idiom.name not in ("lead sheet", "single melody"):
        end = score.measure_at(ticks).offset_ticks
    return chord_symbol(score, text, ticks, end - ticks)


def chosen_figures(
    score: Score, standing: Sequence[Figures], ticks: int, end: int | None, text: str | None
) -> Figures:
    """Without an `end`, a new stack lasts as long as its bass note."""
    old = starting_at(standing, ticks)
    if text is not None:
        _refuse_several(text, re.split(r"[-\N{EN DASH}]", text), parse_figures)
        figures = parse_figures(text)
        if len(set(figures)) < len(figures) or len(figures) > MAX_STACK:
            raise InputError(f"A stack has up to {MAX_STACK} different figures, as in 6 #4 2.")
    elif old:
        figures = old.figures
    else:
        raise InputError("No figures start there. To add some, give `figures` such as 6 or 6 #4.")
    if old and end is None:
        end, notes = old.offset_ticks, old.notes
    else:
        end, notes = _over_bass(score, standing, ticks, end)
    held = tuple(figure for figure in old.held if figure in figures) if old else ()
    return Figures(ticks, end - ticks, figures, notes, held)


def _is_read(parse: Callable[[str], object], text: str) -> bool:
    try:
        parse(text)
    except InputError:
        return False
    return True


def _refuse_several(text: str, words: Sequence[str], parse: Callable[[str], object]) -> None:
    if len(words) > 1 and all(_is_read(parse, word) for word in words):
        raise InputError(f"{text!r} is {len(words)} chords. Set each one where it starts.")


def _over_bass(
    score: Score, standing: Sequence[Figures], ticks: int, end: int | None
) -> tuple[int, tuple[int, ...]]:
    """The end of a stack, and its bass notes.

    They are those of the figured part, even if a voice crosses below. Where that rests, the lowest
    voice is the bass, and where all rest, the figures belong to the measure's next note.
    """
    bass = BassLine(score, *_figured_staff(score, standing, ticks))
    if bass.at(ticks) is None:
        bass = BassLine(score)
    if not (first := bass.between(ticks, score.measure_at(ticks).offset_ticks)[:1]):
        raise InputError("No note sounds there, and figures count from a bass note.")
    end = end or bass.next_change(ticks) or score.duration_ticks
    return end, bass.between(ticks, end) or first


def _figured_staff(score: Score, standing: Sequence[Figures], ticks: int) -> tuple[int | None, int]:
    """The part and the staff of the nearest figures. A score without any has no such part."""
    tied = (stack for stack in standing if stack.notes)
    if nearest := min(tied, key=lambda stack: abs(stack.onset_ticks - ticks), default=None):
        return int(score.notes.part[nearest.notes[0]]), int(score.notes.staff[nearest.notes[0]])
    return None, 1
