"""The chord symbols of a score's staves as one row, at sounding pitch."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import groupby, pairwise

from ingest.annotations.stated.sharing import shared_times
from ingest.building.stated import BAD_SYMBOLS, StatedSymbol
from scoregraph.errors import InputError
from scoregraph.model.analysis import ChordSymbol
from scoregraph.model.score import Score
from scoregraph.model.stated import BassLine, chord_symbol
from scoregraph.theory.symbols import parse_symbol, transposed_symbol

_SHARED = "Chord symbols that the file puts at one time are spread over their note"
_DIFFERENT = "Where staves have different chord symbols, only one staff's are read"

Remark = Callable[[str, int], None]
Texts = dict[int, str | None]
"""By their times. `None` is for a symbol that cannot be read: it still ends the one before."""


def symbols_of(
    score: Score, timed: Sequence[tuple[int, StatedSymbol]], remark: Remark
) -> list[ChordSymbol]:
    """Each lasts until the next. The staff that has the most counts first, and others fill in."""
    staves: dict[tuple[int, int], list[tuple[int, StatedSymbol]]] = defaultdict(list)
    for ticks, found in timed:
        staves[found.place].append((ticks, found))
    texts: Texts = {}
    for own in sorted(staves.values(), key=lambda x: (-len(x), bool(x[0][1].transposition))):
        for ticks, text in _of_staff(score, own, remark).items():
            if (first := texts.get(ticks)) is None:
                texts[ticks] = text
            elif text and not _sound_alike(first, text):
                remark(_DIFFERENT, ticks)
    items = [
        chord_symbol(score, text, start, end - start)
        for start, end in pairwise([*sorted(texts), score.duration_ticks])
        if (text := texts[start])
    ]
    return items if any(item.root is not None for item in items) else []


def _of_staff(score: Score, timed: Sequence[tuple[int, StatedSymbol]], remark: Remark) -> Texts:
    at_once: dict[int, list[str | None]] = defaultdict(list)
    for ticks, found in _before_barlines(score, timed):
        try:
            text = transposed_symbol(found.text, found.transposition)
        except InputError:
            text = None
            remark(BAD_SYMBOLS, ticks)
        if at_once[ticks][-1:] != [text]:
            at_once[ticks].append(text)
    crowded = any(len(own) > 1 for own in at_once.values())
    line = BassLine(score, *timed[0][1].place) if crowded else None
    texts: Texts = {}
    for ticks, following in pairwise([*at_once, score.duration_ticks]):
        own, times = at_once[ticks], [ticks]
        if line and len(own) > 1:
            note_end = line.next_change(ticks) or following
            end = min(following, note_end, score.measure_at(ticks).offset_ticks)
            times = shared_times(score, ticks, end, len(own))
            remark(_SHARED, ticks)
        texts.update(zip(times, own, strict=False))
    return texts


def _before_barlines(
    score: Score, timed: Sequence[tuple[int, StatedSymbol]]
) -> list[tuple[int, StatedSymbol]]:
    """One that would not come before those of later measures goes on the beat before them."""
    beats, moved = score.beats.onset_ticks, list[tuple[int, StatedSymbol]]()
    limit = score.duration_ticks
    for _, group in groupby(sorted(timed, key=lambda x: -x[1].bar), lambda x: x[1].bar):
        last_beat = int(beats[max(int(beats.searchsorted(limit)) - 1, 0)])
        own = [(ticks if ticks < limit else last_beat, found) for ticks, found in group]
        limit = min(ticks for ticks, _ in own)
        moved += own
    return sorted(moved, key=lambda pair: pair[0])


def _sound_alike(first: str, second: str) -> bool:
    """A transposing instrument may have the same chord under another name."""
    keys = [
        symbol and (symbol.bass % 12, {tone % 12 for tone in symbol.tones})
        for symbol in map(parse_symbol, (first, second))
    ]
    return keys[0] == keys[1]
