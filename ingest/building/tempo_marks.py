"""A file's directions as tempo marks: one for all that is said at one time."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from ingest.building.directions import Direction
from ingest.building.jump_words import instruction_in
from ingest.tempo.words import FASTEST, SLOWEST, is_tempo, metronome_in, with_plain_notes
from scoregraph.model.marks import Mark

_MOST_TEXTS = 3
"""At one time. Any more are the same words in other parts, spelled another way."""


def tempo_marks(timed: Iterable[tuple[int, Direction]]) -> list[Mark]:
    """From directions with their ticks. A metronome mark counts before a value for playback."""
    together: dict[int, list[Direction]] = defaultdict(list)
    for ticks, direction in timed:
        together[ticks].append(direction)
    marks = []
    for ticks, directions in together.items():
        text = _text_of(directions)
        rates = (metronome_in(text), *(direction.playback for direction in directions))
        rate = next((round(x, 2) for x in rates if x and SLOWEST <= x <= FASTEST), None)
        if text or rate:
            marks.append(tempo_mark(ticks, text, rate))
    return marks


def tempo_mark(ticks: int, text: str, quarters_per_minute: float | None) -> Mark:
    """It holds for all parts, and stands over the first."""
    return Mark("tempo", ticks, 0, 0, 1, 1, text, quarters_per_minute=quarters_per_minute)


def _text_of(directions: Sequence[Direction]) -> str:
    """Words come before a metronome mark, and what several parts say stands once."""
    texts: list[str] = []
    for direction in sorted(directions, key=lambda direction: -len(direction.text)):
        text = with_plain_notes(direction.text)
        names_tempo = direction.is_tempo or is_tempo(text)
        if not text or not names_tempo or instruction_in(direction.text).sign:
            continue
        is_said = any(text.casefold().strip(".") in other.casefold() for other in texts)
        if not is_said and len(texts) < _MOST_TEXTS:
            texts.append(text)
    return " ".join(sorted(texts, key=lambda text: metronome_in(text) is not None))
