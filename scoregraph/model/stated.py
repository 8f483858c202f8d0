"""The harmony that a score states itself: figures and chord symbols, tied to their notes."""

from scoregraph.model.analysis import ChordSymbol
from scoregraph.model.score import Score
from scoregraph.theory.symbols import NO_CHORD, NO_QUALITY, parse_symbol

STATED_TASKS = ("figures", "symbols")


def chord_symbol(score: Score, text: str, onset_ticks: int, duration_ticks: int) -> ChordSymbol:
    """The item for a text such as `Dm7/F` or `N.C.`. Any other text is an `InputError`."""
    notes = score.notes_at(onset_ticks)
    if (symbol := parse_symbol(text)) is None:
        return ChordSymbol(onset_ticks, duration_ticks, NO_CHORD, None, NO_QUALITY, None, notes)
    said = (text.strip(), symbol.root, symbol.quality, symbol.bass)
    return ChordSymbol(onset_ticks, duration_ticks, *said, notes)
