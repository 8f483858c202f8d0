"""ABC 2.1: each tune's fields, voices and lines of music. A tune is a score, and a voice a part."""

import re
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from ingest.building.directions import Direction
from ingest.building.draft import Draft
from ingest.building.values import BAD_VALUE
from ingest.formats.abc.chord_symbols import drop_rehearsal_letters
from ingest.formats.abc.directions import read_parts, tempo_text
from ingest.formats.abc.fields import (
    Settings,
    parse_unit,
    voice_name,
    with_key,
    with_meter,
    with_properties,
)
from ingest.formats.abc.lines import Line, split_tunes
from ingest.formats.abc.macros import Macros
from ingest.formats.abc.measures import lay_out_measures
from ingest.formats.abc.music import MusicReader
from ingest.formats.abc.text import plain_text
from ingest.formats.abc.voice import Voice

_METADATA = {"T": "title", "C": "composer", "S": "source", "O": "origin"}


def read_abc(text: str) -> list[Draft]:
    """One draft for each tune."""
    is_current = re.match(r"%abc-(2\.[1-9]|[3-9])", text) is not None
    header, tunes = split_tunes(text)
    return [TuneReader(may_postpone_lyrics=is_current).read(header, tune) for tune in tunes]


class TuneReader:
    """Fields hold for all voices until the music starts, and from then on for the current one."""

    def __init__(self, *, may_postpone_lyrics: bool) -> None:
        self._draft, self._settings, self._macros = Draft(), Settings(), Macros()
        self._music = MusicReader(self._draft, self._voice, self._field)
        self._may_postpone_lyrics = may_postpone_lyrics
        self._definitions: dict[str, str] = {}
        """The properties of each voice that the header names."""
        self._drum_voices: set[str] = set()
        self._voices: dict[str, Voice] = {}
        self._current: Voice | None = None
        self._in_header, self._accidentals_reach = True, "pitch"
        self._on_this_line: set[int] = set()
        self._opening_tempo = self._order_of_parts = ""

    def read(self, file_header: Sequence[Line], lines: Sequence[Line]) -> Draft:
        """The tune's own fields take the place of those in the file's header."""
        for line in file_header:
            self._field(line.field, line.text)
        inherited, self._draft.metadata = self._draft.metadata, {}
        continued = False
        for line in lines:
            if line.remark:
                self._remark(line.remark)
            if line.field:
                self._field(line.field, line.text)
            elif line.text and self._in_header:
                self._remark("Lines of the header that are no fields are left out")
            elif line.text:
                self._on_this_line = self._on_this_line if continued else set()
                self._music.read(self._macros.expand(line.text))
                continued = line.text.endswith("\\")
        self._draft.metadata = inherited | self._draft.metadata
        self._draft.remove_heads({i for voice in self._voices.values() for i in voice.pitchless})
        lay_out_measures(self._draft, list(self._voices.values()))
        drop_rehearsal_letters(self._draft)
        self._draft.add_words(0, 0, self._tempo(self._opening_tempo, self._settings), is_tempo=True)
        read_parts(self._draft, self._order_of_parts)
        return self._draft

    def _remark(self, what: str) -> None:
        self._draft.remark(what, self._current.bar if self._current else 0)

    def _voice(self) -> Voice:
        """Music that names no voice is the first one's."""
        voice = self._current or self._switch(next(iter(self._definitions), "1"))
        if voice.part not in self._on_this_line:
            self._on_this_line.add(voice.part)
            voice.lyrics.line_start = len(voice.lyrics.heads)
        return voice

    def _switch(self, name: str) -> Voice:
        for known in (*self._definitions, name):
            if known not in self._voices:
                voice = Voice(self._draft, self._settings.with_default_unit())
                if known in self._drum_voices:
                    voice.settings = replace(voice.settings, drum_channel=True)
                voice.accidentals_reach, self._voices[known] = self._accidentals_reach, voice
                self._describe(voice, self._definitions.get(known, ""))
        self._current = self._voices[name]
        return self._current

    def _describe(self, voice: Voice, properties: str) -> None:
        voice.settings, others = with_properties(voice.settings, f" {properties}")
        if any("=" in word for word in others):
            self._remark("A transposition that cannot be read is not applied")
        if name := voice_name(properties):
            self._draft.parts[voice.part] = plain_text(name)

    def _field(self, name: str, text: str) -> None:
        try:
            if name in "KLM":
                self._set(name, text)
            elif name == "V":
                self._voice_field(text)
            elif name in "PQ":
                self._direction(name, text)
            elif name == "w":
                self._words(text)
            elif name == "I":
                self._instruction(*text.replace("=", " ").split())
            elif name == "U":
                symbol, decoration = text.split("=", 1)
                self._music.symbols[symbol.strip()] = decoration.strip().strip("!+")
            elif name == "m":
                self._macros.define(text)
            elif name == "s":
                self._remark("Lines of symbols are left out")
            else:
                self._describe_tune(name, plain_text(text))
        except BAD_VALUE:
            self._remark(f"A field {name}: that cannot be read is left out")

    def _direction(self, name: str, text: str) -> None:
        """In the header, `P:` has the order of the parts. Later it starts one."""
        voice = self._current
        if name == "Q" and voice:
            voice.words(self._tempo(text, voice.settings), is_tempo=True)
        elif name == "Q":
            self._opening_tempo = text
        elif self._in_header:
            self._order_of_parts = text
        elif voice:
            voice.direct(Direction(0, 0, sign="part", name=text))
            voice.words(plain_text(text))
        else:
            self._draft.directions.append(Direction(0, 0, sign="part", name=text))

    def _tempo(self, field: str, settings: Settings) -> str:
        return tempo_text(field, settings.with_default_unit().unit or Fraction(1, 2))

    def _set(self, name: str, text: str) -> None:
        settings = self._current.settings if self._current else self._settings
        if name == "M":
            settings = with_meter(settings, text)
        elif name == "L":
            settings = replace(settings, unit=parse_unit(text))
        else:
            settings, unknown = with_key(settings, text)
            settings, self._in_header = settings.with_default_unit(), False
            if unknown:
                self._remark(f"In a field K:, {' '.join(unknown)[:30]!r} is left out")
        if self._current:
            self._current.settings = settings
        else:
            self._settings = settings

    def _voice_field(self, text: str) -> None:
        name, _, properties = " ".join(text.split()).partition(" ")
        if self._in_header:
            self._definitions[name] = f"{self._definitions.get(name, '')} {properties}"
        else:
            self._describe(self._switch(name), properties)

    def _words(self, text: str) -> None:
        if self._current:
            self._current.lyrics.add(text, may_be_postponed=self._may_postpone_lyrics)
        elif text:
            self._remark("Syllables without a note are left out")

    def _instruction(self, name: str = "", *values: str) -> None:
        if name == "propagate-accidentals" and values in (("pitch",), ("octave",), ("not",)):
            self._accidentals_reach = values[0]
            for voice in self._voices.values():
                voice.accidentals_reach = values[0]
        elif name == "MIDI" and values[:1] == ("channel",):
            self._set_channel(is_drums=values[1:] == ("10",))
        elif name == "abc-include":
            self._remark("Files that the tune includes are not read")

    def _set_channel(self, *, is_drums: bool) -> None:
        """In the header it is for the voice that was named last, if any."""
        if self._current:
            self._current.settings = replace(self._current.settings, drum_channel=is_drums)
        elif not self._definitions:
            self._settings = replace(self._settings, drum_channel=is_drums)
        elif is_drums:
            names = list(self._definitions)
            self._drum_voices.add(names[-1] if self._in_header else names[0])

    def _describe_tune(self, name: str, text: str) -> None:
        metadata = self._draft.metadata
        if name in _METADATA and text and (self._in_header or name != "T"):
            metadata.setdefault(_METADATA[name], text)
        elif name == "T" and self._current:
            self._current.words(text)
        elif name == "W":
            metadata["words"] = re.sub(r"\A\n", "", f"{metadata.get('words', '')}\n{text}")
