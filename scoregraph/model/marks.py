"""What a score has beside its notes: rests, signs, dynamics, lyrics and tempo marks."""

from dataclasses import dataclass
from typing import Literal

MarkKind = Literal["rest", "fermata", "articulation", "dynamic", "lyric", "theme", "tempo"]
"""A `theme` is an analyst's label that the file has among its lyrics."""


@dataclass(frozen=True, slots=True)
class Mark:
    """Articulations have MusicXML's names. A syllable that its word goes on after ends in `-`."""

    kind: MarkKind
    onset_ticks: int
    duration_ticks: int
    """Zero but for rests."""
    part: int
    staff: int
    voice: int
    text: str = ""
    note: int | None = None
    """The note that it stands on. The onset may be that of a later head of a tie."""
    verse: int | None = None
    quarters_per_minute: float | None = None
    """Of a tempo: its metronome mark, or else what the file gives a program to play."""
