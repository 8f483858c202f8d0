"""One voice of an ABC tune: its notes, rests and barlines in time."""

from dataclasses import dataclass, field, replace
from fractions import Fraction

from ingest.building.barlines import ending_name
from ingest.building.directions import Direction, printed
from ingest.building.draft import Bar, Draft, GraceCounter, Head, Sign, Time
from ingest.building.meter_groups import MeterGroup
from ingest.building.stated import ALTERNATIVE_SYMBOLS, StatedSymbol
from ingest.building.values import SLASHES, UNPITCHED
from ingest.formats.abc.fields import ALTERS, Settings
from ingest.formats.abc.lyrics import Lyrics
from ingest.formats.abc.tokens import TUPLET_TIMES, mark_of
from scoregraph.errors import InputError
from scoregraph.limits import check_measure_count
from scoregraph.model.meter import Meter
from scoregraph.theory.pitch import midi_of, tpc_of

Line = tuple[str, int]
"""A letter and its octave."""


@dataclass
class Written:
    """A note as it stands in the text."""

    line: Line
    accidental: str | None
    factor: Fraction
    tied: bool = False


@dataclass
class _Event:
    """The latest note, chord or rest, which a tie or a broken rhythm after it may change."""

    duration: Time
    items: list[Head | Sign] = field(default_factory=list)
    pitches: list[tuple[Head, Line, int]] = field(default_factory=list)
    """Each head with its line and its alteration."""


class Voice:
    """Writes its heads and signs into the draft, and keeps its own measures."""

    def __init__(self, draft: Draft, settings: Settings) -> None:
        self.part, self.settings, self.lyrics = len(draft.parts), settings, Lyrics(draft)
        draft.parts.append("")
        self.bars = [Bar()]
        self.decorations: list[str] = []
        """Those that wait for their note."""
        self.accidentals_reach = "pitch"
        """In a measure: `pitch` for all octaves, `octave` for one, or `not` beyond their note."""
        self.pitchless: list[int] = []
        """The heads of drums and slashes. They stay until the syllables have found their notes."""
        self.meter_groups: dict[Meter | None, MeterGroup] = {}
        """By the meter that their measures have for the time being."""
        self._draft, self._graces = draft, GraceCounter()
        self.bar = 0
        self._now: Time = 0
        self._layer, self._ending = 1, ""
        self._accidentals: dict[object, int] = {}
        self._held: dict[Line, int] = {}
        self._held_before_endings: dict[Line, int] = {}
        self._latest: _Event | None = None
        self._trailing: list[Head] = []
        self._tuplets: list[tuple[Fraction, int]] = []
        self._next_factor = Fraction(1)
        self._symbols: list[str] = []

    def chord(self, notes: list[Written], factor: Fraction) -> None:
        """A note or a chord, which takes the time of its first note."""
        scale = self._scale() * factor
        event, first = _Event(notes[0].factor * scale), len(self._draft.heads)
        held, self._held = self._held, {}
        for note in notes:
            self._head(note, note.factor * scale, event, held)
        if event.items:
            if self._layer == 1:
                self.lyrics.heads.append(first)
            self._decorate(len(self._draft.heads) - 1)
        self._advance(event)

    def grace(self, notes: list[Written]) -> None:
        """A grace note or a chord of them."""
        event, order = _Event(0), self._graces.order((self.bar, self._now, self._layer))
        for note in notes:
            self._head(Written(note.line, note.accidental, note.factor), 0, event, {})
        for head, _, _ in event.pitches:
            head.grace_order = order
            self._trailing.append(head)

    def rest(self, factor: Fraction, *, visible: bool) -> None:
        """A rest of `factor` units."""
        event = _Event(factor * self._scale())
        if visible:
            event.items.append(self._sign_rest(event.duration))
        self._held = {}
        self._decorate(None)
        self._advance(event)

    def rest_for_bars(self, count: int, *, visible: bool) -> None:
        """Whole measures of rest."""
        for index in range(count):
            if index or self._now:
                self.barline("|")
            length = (self.settings.meter or Meter()).quarters
            if visible:
                self._sign_rest(length)
            self._decorate(None)
            self._advance(_Event(length))

    def chord_symbol(self, text: str) -> None:
        """It waits for its note, since a broken rhythm or a barline may come first."""
        self._symbols.append(text)

    def direct(self, direction: Direction) -> None:
        """Put words or a sign where the voice has got to."""
        here = replace(direction, bar=self.bar, position=self._now, part=self.part)
        self._draft.directions.append(here)

    def words(self, text: str, *, is_tempo: bool = False) -> None:
        """Any that are no chord symbol."""
        self.direct(Direction(0, 0, printed(text), is_tempo=is_tempo))

    def tie(self) -> None:
        """Tie the latest note or chord to the next."""
        for head, line, alter in self._latest.pitches if self._latest else ():
            head.tied_on, self._held[line] = True, alter

    def break_rhythm(self, sign: str) -> None:
        """`>` dots the latest note and halves the next, and `<` does the reverse."""
        if self._latest is None or not self._now:
            raise InputError("a broken rhythm has no note before it.")
        short = Fraction(1, 2 ** len(sign))
        factor, self._next_factor = (2 - short, short) if ">" in sign else (short, 2 - short)
        for item in self._latest.items:
            item.duration *= factor
        self._now += self._latest.duration * (factor - 1)
        self._latest.duration *= factor
        for head in self._trailing:
            head.position = self._now

    def tuplet(self, notes: int, time: int | None, count: int | None) -> None:
        """The next `count` notes go as `notes` in the time of `time`."""
        compound = self.settings.meter is not None and self.settings.meter.compound
        ratio = Fraction(time or TUPLET_TIMES.get(notes, 3 if compound else 2), notes)
        self._tuplets.append((ratio, count or notes))

    def overlay(self, count: int) -> None:
        """Go back by `count` barlines, for notes that sound with those before."""
        back = count - (self._now > 0)
        self.close()
        self.bar, self._layer = max(self.bar - back, 0), self._layer + 1
        self._now, self._accidentals = 0, {}

    def barline(self, sign: str) -> None:
        """Any barline. Two with no time between them are one."""
        ends_section = sign.strip(".") not in ("|", "[|]")
        if ends_section:
            self.direct(Direction(0, 0, sign="double bar"))
        if ("fermata", "") in map(mark_of, self.decorations):
            self.direct(Direction(0, 0, sign="fermata"))
        if self._now:
            self.close()
            self.bar, self._now = self.bar + 1, 0
        elif not self.bars[self.bar].length and self._ending == self.bars[self.bar].ending != "":
            ends_section = False
        if self.bar == len(self.bars):
            check_measure_count(self.bar)
            self.bars.append(Bar())
        if not self.bars[self.bar].length:
            self._layer = 1
        if self.bar and sign.startswith(":"):
            self.bars[self.bar - 1].repeat_end = True
        self.bars[self.bar].repeat_start |= sign.endswith(":")
        self._ending = "" if ends_section else self._ending
        self._accidentals, self.decorations = {}, []

    def ending(self, passes: str) -> None:
        """Start an ending such as `1`, `1,3` or `1-3`."""
        if self._now:
            self.barline("|")
        if self.bar and self.bars[self.bar - 1].ending:
            self._held = dict(self._held_before_endings)
        else:
            self._held_before_endings = dict(self._held)
        self._ending = self.bars[self.bar].ending = ending_name(passes)

    def close(self) -> None:
        """End the notes of a measure. Grace notes that nothing follows end the note before."""
        bar = self.bars[self.bar]
        bar.length = max(bar.length, self._now)
        if self._latest and self._latest.pitches and self._now:
            for head in self._trailing:
                head.position = self._now - self._latest.duration
                head.grace_order = -head.grace_order
        self._trailing = []

    def _scale(self) -> Fraction:
        """The quarters of one unit for the next note, which uses up its place in tuplets."""
        scale = (self.settings.unit or Fraction(1, 2)) * self._next_factor
        for ratio, _ in self._tuplets:
            scale *= ratio
        self._tuplets = [(ratio, left - 1) for ratio, left in self._tuplets if left > 1]
        self._next_factor = Fraction(1)
        return scale

    def _advance(self, event: _Event) -> None:
        if not self._now and self._layer == 1:
            bar, settings = self.bars[self.bar], self.settings
            bar.meter, bar.unmetered = settings.meter, settings.meter is None
            bar.fifths, bar.ending = settings.fifths, self._ending
            if settings.meter_group:
                self.meter_groups[settings.meter] = settings.meter_group
        if not self.bar and not self._now:
            self._draft.note_clef(self.part, *self.settings.clef, self.settings.clef_octaves)
        if self._symbols:
            self._place_symbol()
        self._now += event.duration
        self._latest, self._trailing = event, []

    def _place_symbol(self) -> None:
        """Several at one note are printed above each other, and all but the first are optional."""
        text, *others = self._symbols
        if set(others) - {text}:
            self._draft.remark(ALTERNATIVE_SYMBOLS, self.bar)
        symbol = StatedSymbol(bar=self.bar, position=self._now, place=(self.part, 1), text=text)
        symbol.transposition, self._symbols = self.settings.transposition_fifths, []
        self._draft.stated.append(symbol)

    def _head(self, note: Written, duration: Time, event: _Event, held: dict[Line, int]) -> None:
        settings = self.settings
        is_slash = settings.slashes or "style=rhythm" in self.decorations
        if is_slash or settings.drum_clef or settings.drum_channel:
            self._draft.remark(SLASHES if is_slash else UNPITCHED, self.bar)
            self.pitchless.append(len(self._draft.heads))
        alter = held[note.line] if note.line in held and not note.accidental else self._alter(note)
        tpc = tpc_of(note.line[0], alter)
        midi = midi_of(tpc, note.line[1] + settings.octaves + settings.clef_octaves)
        pitch = (midi + settings.semitones, tpc + settings.transposition_fifths)
        head = Head(self.bar, self._now, duration, *pitch, self.part, 1, self._layer, note.tied)
        head.tied_from = note.line in held and not self._now and self._follows_repeat()
        if note.tied:
            self._held[note.line] = alter
        self._draft.heads.append(head)
        event.items.append(head)
        event.pitches.append((head, note.line, alter))

    def _follows_repeat(self) -> bool:
        """ABC marks no tie's end, and one before a repeat sign leads on as well as back."""
        return self.bar > 0 and self.bars[self.bar - 1].repeat_end and not self._ending

    def _alter(self, note: Written) -> int:
        letter = note.line[0]
        scope = letter if self.accidentals_reach == "pitch" else note.line
        if note.accidental is None:
            return self._accidentals.get(scope, self.settings.alters[letter])
        if (alter := ALTERS.get(note.accidental)) is None:
            self._draft.remark("Microtones are rounded towards their natural note", self.bar)
            count, _, divisor = note.accidental[1:].partition("/")
            alter = ALTERS[note.accidental[0]] * min(int(count or 1) // (int(divisor or 2) or 1), 2)
        if self.accidentals_reach != "not" and "editorial" not in self.decorations:
            self._accidentals[scope] = alter
        return alter

    def _sign_rest(self, duration: Time) -> Sign:
        sign = Sign("rest", self.bar, self._now, (self.part, 1, self._layer), duration=duration)
        self._draft.signs.append(sign)
        return sign

    def _decorate(self, head: int | None) -> None:
        for kind, text in filter(None, map(mark_of, self.decorations)):
            if head is not None or kind != "articulation":
                place, owner = (self.part, 1, self._layer), None if kind == "dynamic" else head
                self._draft.signs.append(Sign(kind, self.bar, self._now, place, text, head=owner))
        self.decorations = []
