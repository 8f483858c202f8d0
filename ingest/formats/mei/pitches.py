"""The sounding pitches of MEI notes.

A file may give only what is printed. A note without an accidental of its own then takes that of
the note it is tied from, else an earlier one on its line in the measure, else the key signature's.
An editor's accidental above the staff (musica ficta) is for its own note alone.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from ingest.building.draft import Draft, Head
from ingest.building.signatures import signature_alter
from ingest.files.xml import Element
from ingest.formats.mei.definitions import StaffState
from ingest.formats.mei.vocabulary import ALTERS
from scoregraph.elements import XML_ID
from scoregraph.theory.pitch import midi_of, tpc_of

_MICROTONES = {"su": 1, "sd": 1, "fu": -1, "fd": -1, "3qs": 1, "3qf": -1}
_Held = dict[tuple[int, str, int], tuple[int, Head]]
"""By part, letter and octave: the alteration of a head whose tie is open, and the head."""


@dataclass(slots=True)
class Written:
    """What a file says of a note's pitch."""

    names: set[str]
    """The ids of the note and of its chord."""
    step: str
    octave: int
    printed: str | None
    played: str | None
    played_octave: int | None
    key_alter: int
    transposition: tuple[int, int]
    octave_shift: int = 0
    """Under an 8va line."""

    @classmethod
    def of(cls, note: Element, event: Element, staff: StaffState, octave: int) -> "Written":
        """`event` is the note itself, or its chord. `octave` is for a note that names none."""
        printed, played, ficta = note.get("accid"), note.get("accid.ges"), None
        for sign in note.iterchildren("accid"):
            played = played or sign.get("accid.ges")
            if _is_ficta(sign):
                ficta = ficta or sign.get("accid")
            else:
                printed = printed or sign.get("accid")
        played_octave, step = note.get("oct.ges"), note.get("pname") or note.get("pname.ges", "")
        # This refuses what is no letter.
        by_key = signature_alter(step, staff.fifths)
        octave = int(note.get("oct") or played_octave or octave)
        if staff.restated_octaves and played_octave == str(octave + staff.restated_octaves):
            played_octave = None
        return cls(
            {note.get(XML_ID, ""), event.get(XML_ID, "")},
            step.lower(),
            octave,
            printed,
            played or ficta,
            int(played_octave) if played_octave else None,
            staff.alters[step.upper()] if staff.alters else by_key,
            staff.transposition,
        )

    @property
    def line(self) -> tuple[str, int]:
        """Its letter and octave."""
        return self.step, self.octave

    @property
    def untransposed_octave(self) -> int:
        """Some files count a transposition by octaves in `oct.ges`, and others do not."""
        octave, (semitones, fifths) = self.octave + self.octave_shift, self.transposition
        is_transposed = not fifths and self.played_octave == octave + semitones / 12
        return octave if self.played_octave is None or is_transposed else self.played_octave

    @property
    def height(self) -> int:
        """In steps of the staff."""
        return 7 * self.octave + "cdefgab".index(self.step)


def _is_ficta(sign: Element) -> bool:
    if sign.get("onstaff") == "true":
        return False
    return sign.get("place", "above" if sign.get("func") == "edit" else "") in ("above", "below")


def settle_pitches(draft: Draft, written: Sequence[Written]) -> None:
    """Fill in the pitches of the draft's heads, which match `written`."""
    by_bar = defaultdict(list)
    for head, note in zip(draft.heads, written, strict=True):
        by_bar[head.bar].append((head, note))
    held: _Held = {}
    before_endings: _Held = {}
    ending = ""
    for index, bar in enumerate(draft.bars):
        held = {line: tie for line, tie in held.items() if tie[1].bar == index - 1}
        if bar.ending and not ending:
            before_endings = dict(held)
        elif bar.ending not in ("", ending):
            held = dict(before_endings)
        ending = bar.ending
        _settle_measure(draft, by_bar[index], held)


def _settle_measure(draft: Draft, pairs: list[tuple[Head, Written]], held: _Held) -> None:
    in_force: dict[tuple[int, int, str, int], int] = {}
    # Grace notes come first. Floats are compared much faster than fractions.
    pairs.sort(key=lambda pair: (float(pair[0].position), bool(pair[0].duration)))
    for head, note in pairs:
        line = (head.part, *note.line)
        alter = in_force.get((head.staff, *line), note.key_alter)
        if line in held and (head.tied_from or _is_next(draft, held[line][1], head)):
            alter = held[line][0]
        if note.printed:
            alter = in_force[head.staff, *line] = _alter(draft, note.printed, head.bar)
        if note.played:
            alter = _alter(draft, note.played, head.bar)
        if head.tied_on:
            held[line] = (alter, head)
        tpc = tpc_of(note.step, alter)
        head.midi = midi_of(tpc, note.untransposed_octave) + note.transposition[0]
        head.tpc = tpc + note.transposition[1]


def _alter(draft: Draft, sign: str, bar: int) -> int:
    if sign not in ALTERS:
        draft.remark("Microtones are rounded towards their natural note", bar)
    return ALTERS.get(sign, _MICROTONES.get(sign, 0))


def _is_next(draft: Draft, tied: Head, head: Head) -> bool:
    """Whether a tie that has no marked end leads to the head."""
    if (
        tied.tie_needs_end
        or not head.duration
        or (tied.staff, tied.voice) != (head.staff, head.voice)
    ):
        return False
    bar, end = draft.bars[tied.bar], tied.position + tied.duration
    if tied.bar == head.bar:
        return end == head.position
    return head.bar == tied.bar + 1 and not (head.position or bar.repeat_end or end < bar.length)
