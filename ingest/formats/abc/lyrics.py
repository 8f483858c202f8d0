"""The syllables of `w:` lines, matched to the notes of their voice."""

import re
from dataclasses import dataclass, field

from ingest.building.draft import Draft, Sign
from ingest.formats.abc.text import plain_text

_PIECE = re.compile(r"(?:\\.|[^\s\\_*|-])+-?|[_*|-]")
_VERSE_NUMBER = re.compile(r"^\d+\.[~ ]")
_SKIPS = ("-", "_", "*")


@dataclass
class Lyrics:
    """Of one voice. Rests, grace notes and overlaid notes take no syllable, and tied notes do."""

    draft: Draft
    heads: list[int] = field(default_factory=list)
    """One for each note or chord since the last words."""
    line_start: int = 0
    """Where among `heads` the latest line of music starts."""
    _sung: list[int] = field(default_factory=list)
    _verse: int = 0

    def add(self, text: str, *, may_be_postponed: bool) -> None:
        """Take a `w:` line. One that follows another is the next verse.

        Before ABC 2.1, words belonged to the line of music above them. Since then they start at
        the first note that has none yet.
        """
        pieces = _PIECE.findall(_VERSE_NUMBER.sub("", text))
        if self.heads:
            fits_line = sum(piece != "|" for piece in pieces) <= len(self.heads) - self.line_start
            first = self.line_start if fits_line and not may_be_postponed else 0
            self._sung, self._verse = self.heads[first:], 0
            self.heads, self.line_start = [], 0
        self._verse += 1
        self._align(pieces)

    def _align(self, pieces: list[str]) -> None:
        draft, sung = self.draft, self._sung
        bars = [draft.heads[index].bar for index in sung]
        place, after_barline = 0, False
        latest: Sign | None = None
        for piece in pieces:
            if piece == "|":
                # Two barlines with nothing between them pass over a measure.
                if place < len(sung) and (place or after_barline):
                    left = bars[place if after_barline else place - 1]
                    while place < len(sung) and bars[place] == left:
                        place += 1
                after_barline = True
                continue
            if piece == "-" and latest and not latest.text.endswith("-"):
                latest.text += "-"
            elif piece not in _SKIPS and place >= len(sung):
                draft.remark("Syllables without a note are left out", bars[-1] if bars else 0)
            elif piece not in _SKIPS:
                latest = self._sing(piece, sung[place])
            place, after_barline = place + 1, False

    def _sing(self, piece: str, index: int) -> Sign:
        head, text = self.draft.heads[index], plain_text(re.sub(r"(?<!\\)~", " ", piece))
        place = (head.part, head.staff, head.voice)
        sign = Sign("lyric", head.bar, head.position, place, text, 0, index, self._verse)
        self.draft.signs.append(sign)
        return sign
