"""A line of ABC music, symbol by symbol."""

import re
from collections.abc import Callable
from fractions import Fraction

from ingest.building.draft import Draft
from ingest.building.values import BAD_VALUE
from ingest.formats.abc.chord_symbols import guitar_chord
from ingest.formats.abc.directions import JUMP_WORDS
from ingest.formats.abc.text import plain_text
from ingest.formats.abc.tokens import SYMBOLS, TOKEN, length_factor
from ingest.formats.abc.voice import Voice, Written
from scoregraph.errors import InputError


class MusicReader:
    """Gives the symbols to the current voice, and inline fields to whoever reads the tune."""

    def __init__(
        self, draft: Draft, voice: Callable[[], Voice], read_field: Callable[[str, str], None]
    ) -> None:
        self.symbols = dict(SYMBOLS)
        self._draft, self._voice, self._read_field = draft, voice, read_field
        self._chord: list[Written] | None = None
        self._in_grace = False

    def read(self, line: str) -> None:
        """A symbol that cannot be read costs only itself."""
        for token in TOKEN.finditer(line):
            kind = token.lastgroup
            if kind == "field":
                self._read_field(token["name"], token["value"].strip())
            elif kind not in ("layout", "line_break"):
                voice = self._voice()
                self._draft.check_size(voice.bar)
                try:
                    self._symbol(token, voice)
                except BAD_VALUE:
                    self._draft.remark("Symbols that cannot be read are left out", voice.bar)
        self._close_brackets()

    def _symbol(self, token: re.Match[str], voice: Voice) -> None:
        match token.lastgroup:
            case "note":
                self._note(token, voice)
            case "rest":
                voice.rest(length_factor(token["rest_length"]), visible=token[0][0] == "z")
            case "bar_rests":
                voice.rest_for_bars(int(token["count"] or 1), visible=token[0][0] == "Z")
            case "barline":
                self._close_brackets()
                voice.barline(token[0])
            case "ending":
                voice.ending(token["passes"] or "")
            case "tie" if self._chord:
                self._chord[-1].tied = True
            case "tie":
                voice.tie()
            case "broken" if not self._in_grace:
                voice.break_rhythm(token[0])
            case "tuplet" if not self._in_grace:
                time, count = (int(token[name]) if token[name] else None for name in "qr")
                voice.tuplet(int(token["p"]), time, count)
            case "words":
                self._words(token[0][1:-1], voice)
            case "decoration":
                self._decoration(token[0][1:-1], voice)
            case "symbol" if token[0] in self.symbols:
                self._decoration(self.symbols[token[0]], voice)
            case "old_chord":
                self.read(f"[{token['notes']}]")
            case "chord_start":
                self._chord = self._chord or []
            case "chord_end":
                self._end_chord(voice, token["chord_length"])
            case "grace_start" | "grace_end":
                self._in_grace = token[0] != "}"
            case "overlay":
                voice.overlay(len(token[0]))
            case "unknown" | "symbol":
                raise InputError(f"{token[0]!r} is no symbol of ABC.")

    def _words(self, text: str, voice: Voice) -> None:
        """Words in quotes are a chord symbol unless they are placed, as `"^rit."` is."""
        if symbol := guitar_chord(text):
            voice.chord_symbol(symbol)
        else:
            voice.words(plain_text(text).lstrip("^_<>@"))

    def _decoration(self, name: str, voice: Voice) -> None:
        if name in JUMP_WORDS:
            voice.words(JUMP_WORDS[name])
        else:
            voice.decorations.append(name)

    def _note(self, token: re.Match[str], voice: Voice) -> None:
        letter, marks = token["letter"], token["octave"]
        octave = 4 + letter.islower() + marks.count("'") - marks.count(",")
        factor = length_factor(token["note_length"])
        note = Written((letter.upper(), octave), token["accidental"], factor)
        if self._chord is None:
            self._strike([note], voice, Fraction(1))
        else:
            self._chord.append(note)

    def _end_chord(self, voice: Voice, length: str) -> None:
        notes, self._chord = self._chord, None
        if not notes:
            raise InputError("a chord has no notes.")
        self._strike(notes, voice, length_factor(length))

    def _strike(self, notes: list[Written], voice: Voice, factor: Fraction) -> None:
        if self._in_grace:
            voice.grace(notes)
        else:
            voice.chord(notes, factor)

    def _close_brackets(self) -> None:
        """No chord and no group of grace notes goes past a barline or the end of a line."""
        if self._chord or self._in_grace:
            voice = self._voice()
            self._draft.remark("A bracket that is not closed ends with its measure", voice.bar)
            if self._chord:
                self._end_chord(voice, "")
        self._chord, self._in_grace = None, False
