"""Labels as musicians set them: stacked figures, real accidentals, and pivots in a bracket.

An annotator's label is upright, a model's is italic, and a corrected one is bold in a frame.
"""

import re
from dataclasses import dataclass, field
from functools import lru_cache

from ingest.notation.analysis_labels import AnalysisLabel
from ingest.notation.stacks import LINE_FIGURE
from scoregraph.elements import Element
from scoregraph.figures.fonts import MUSIC_FONT, face_name, glyph, text_width
from scoregraph.figures.svg import shape
from scoregraph.model.analysis import Origin
from scoregraph.theory.pitch import Key, class_name
from scoregraph.theory.symbols import split_symbol

SIZE = 405
"""That of Verovio's own words."""
LINE = 560
"""From the baseline of one row of numerals to the next."""
COLOURS = {"annotated": "#1d4f91", "predicted": "#1d7a5c", "corrected": "#5b2a86"}

FIGURE_ROW = 350
"""From the baseline of one figure of a figured bass to that of the next."""

_FIGURE_SIZE, _FIGURE_SIGN_SIZE = 0.9, 1.15
_FIGURE_SIGNS = str.maketrans({"b": "♭", "#": "♯", "n": "♮"})
_SYMBOL_WORD = re.compile(r"(?:m(?!a[j\d])(?:in|i)?|dim|aug|[+-])?")
"""What stands on the baseline after the root. The rest is raised."""
_PEDAL_DROP = 480
"""From a numeral's baseline to that of its pedal point's name."""
_SMALL = 0.66
_RAISED, _LOWERED, _FIGURE_STEP = 0.40, -0.14, 0.54
"""The baselines of an upper and a lower figure and their distance, in ems."""
_SIGNS = {"b": "♭", "#": "♯"}
_SIGN_GLYPHS = {"♭": ("\uea64", 0.0), "♯": ("\uea66", 0.02), "♮": ("\uea65", 0.02)}
"""The accidentals of figured bass, which stand on the baseline, and how far they are lowered."""
_SIGN_SCALE = 1.7
_READING = re.compile(r"(?:(?P<key>[A-Ga-g][b#]*): )?(?P<numeral>.*)", re.DOTALL)
_NUMERAL = re.compile(
    r"(?P<signs>[b#]*)(?P<degree>Ger|It|Fr|Cad|N|[IV]+|[iv]+)(?P<fifth>[oø%+]?)"
    r"(?P<seventh>maj|M|d|m|)(?P<figures>\d*)(?P<extras>(?:\[[^\]]*\])*)"
    r"(?:\((?P<changes>[^()]*)\))?"
)
_FIGURE = re.compile(r"[+^v-]*[b#]*(?:1[0-4]|\d)")


@dataclass(frozen=True)
class _Piece:
    text: str
    x: float
    rise: float
    size: float


@dataclass
class Lettering:
    """A label's pieces, from the left end of its baseline and in the units of the music."""

    label: AnalysisLabel
    pieces: list[_Piece] = field(default_factory=list)
    width: float = 0.0
    bracket: tuple[float, float] | None = None
    """Of a pivot chord, where the new key's name begins and ends."""
    lead: float = 0.0
    """The width of what stands before the numeral, and so to the left of its chord."""
    pedal: bool = False
    """Whether a pedal point is named below the baseline."""

    @property
    def depth(self) -> float:
        """From its baseline down to that of its lowest figure, or of its pedal point."""
        return FIGURE_ROW * max(len(self.label.stack) - 1, 0) + _PEDAL_DROP * self.pedal

    @property
    def two_lines(self) -> bool:
        """Whether a pivot chord's old reading stands above the baseline."""
        return self.bracket is not None

    @property
    def bold(self) -> bool:
        """Cadences and sections always are."""
        return self.label.origin == "corrected" or self.label.look in ("cadence", "form")

    @property
    def face(self) -> str:
        """Of the text font."""
        return face_name(bold=self.bold, italic=self.label.origin == "predicted")

    def add(self, text: str, *, size: float = 1.0, rise: float = 0.0) -> None:
        """Set text after what is there. `size` and `rise` are in ems."""
        for piece in filter(None, re.split("([♭♯♮])", text)):
            self.pieces.append(_Piece(piece, self.width, rise * SIZE, size * SIZE))
            ems = 0.33 if piece in _SIGN_GLYPHS else text_width(piece, self.face)
            self.width += ems * size * SIZE

    def draw(self, parent: Element, x: float, y: float) -> Element:
        """Add the label's group. Its one `<text>` reads as the label does."""
        label = self.label
        colour = label.colour or COLOURS[label.origin]
        if label.part_of:
            return self._draw_part(parent, x, y)
        tag = {"cadence": "dir", "form": "reh"}.get(label.kind, "harm")
        kind = f"{tag} label {label.kind} {label.origin}"
        kind += f" as-{label.shown_as}" if label.shown_as else ""
        group = shape(
            parent,
            "g",
            id=label.id or None,
            kind=kind,
            fill=colour,
            color=colour,
            data_text=label.text,
        )
        top = y - 0.98 * SIZE - LINE * self.two_lines
        bottom = y + 0.3 * SIZE + self.depth
        box = {"x": x - 45, "y": top, "width": self.width + 90, "height": bottom - top}
        # Without a frame the box is unseen, and takes the clicks that fall between the figures.
        frame = 16 if label.origin == "corrected" else 0
        shape(group, "rect", **box, rx=40, fill="none", stroke="currentColor", stroke_width=frame)
        group[-1].set("pointer-events", "all")
        self.draw_text(group, x, y)
        if self.bracket:
            left, right = (x + end for end in self.bracket)
            middle = y - 0.98 * SIZE
            corner = f"M{left:.0f} {y + 0.25 * SIZE:.0f}H{right:.0f}V{middle:.0f}"
            outline = f"{corner}H{x + self.width:.0f}"
            shape(group, "path", d=outline, fill="none", stroke="currentColor", stroke_width=16)
        return group

    def _draw_part(self, parent: Element, x: float, y: float) -> Element:
        """A voice's role, or the still empty group for continuation lines."""
        label, colour = self.label, COLOURS[self.label.origin]
        if label.stack:
            return shape(parent, "g", kind="continuation", color=colour, data_label=label.part_of)
        group = shape(parent, "g", kind="role", fill=colour, data_cadence=label.part_of)
        self.draw_text(group, x, y)
        return group

    def draw_lines(self, group: Element, start: float, x: float, y: float) -> None:
        """Add the stack's continuation lines to its group, which was drawn at `x` and `y`."""
        for row, figure in enumerate(self.label.stack):
            if figure == LINE_FIGURE:
                line = f"M{start:.0f} {y + row * FIGURE_ROW - 0.28 * SIZE:.0f}H{x + self.width:.0f}"
                shape(group, "path", d=line, stroke="currentColor", stroke_width=18)

    def draw_text(self, group: Element, x: float, y: float) -> None:
        """Add the letters and signs alone."""
        text = shape(
            group,
            "text",
            font_style="italic" if self.label.origin == "predicted" else "normal",
            font_weight="bold" if self.bold else "normal",
        )
        text.set("{http://www.w3.org/XML/1998/namespace}space", "preserve")
        for piece in self.pieces:
            _draw_piece(group, text, piece, x + piece.x, y - piece.rise)


def _draw_piece(group: Element, text: Element, piece: _Piece, x: float, y: float) -> None:
    span = shape(text, "tspan", piece.text, x=round(x), y=round(y), font_size=round(piece.size))
    character, drop = _SIGN_GLYPHS.get(piece.text, ("", 0.0))
    if character and (sign := glyph(character, MUSIC_FONT)):
        # Text fonts lack these signs, so they are drawn, and the character is for screen readers.
        span.attrib.update({"fill-opacity": "0", "font-size": "1"})
        scale = piece.size * _SIGN_SCALE / sign.units
        place = f"translate({x + 0.04 * piece.size:.0f} {y + drop * piece.size:.0f})"
        shape(group, "path", d=sign.path, transform=f"{place} scale({scale:.4f} {-scale:.4f})")
        group[-1].set("stroke-width", "0")


@lru_cache(maxsize=4096)
def letter(label: AnalysisLabel) -> Lettering:
    """Set a label. The result is shared, and must not be changed."""
    lettering = Lettering(label)
    lettering.add("(" if label.held else "")
    match label.look:
        case "harmony":
            _add_harmony(lettering)
            return lettering
        case "figures":
            _add_stack(lettering)
        case "symbols":
            _add_symbol(lettering)
        case "keys":
            lettering.add(key_name(Key.parse(label.text)))
        case "role":
            lettering.add(label.text, size=0.85)
        case "cadence":
            kind, on, goal = label.text.partition(" on ")
            lettering.add(kind.replace("phrygian", "Phrygian") + on + with_signs(goal))
        case _:
            lettering.add(label.text)
    lettering.add(")" if label.held else "")
    return lettering


def key_name(key: Key) -> str:
    """Such as `B♭ minor`."""
    return f"{with_signs(class_name(key.tonic))} {'minor' if key.minor else 'major'}"


def _add_stack(lettering: Lettering) -> None:
    """The digits stand in a column under the note, and their accidentals to the left of it."""
    column, ends = 0.5 * _FIGURE_SIZE * SIZE, []
    rows = [figure.translate(_FIGURE_SIGNS) for figure in lettering.label.stack]
    signs = [row.rstrip("0123456789") for row in rows]
    # An accidental without a number stands in the digits' column.
    leads = [
        0.0 if sign == row else _width_of(sign, lettering) * _FIGURE_SIGN_SIZE
        for sign, row in zip(signs, rows, strict=True)
    ]
    lettering.lead = max(leads)
    for number, (row, sign, lead) in enumerate(zip(rows, signs, leads, strict=True)):
        if row != LINE_FIGURE:
            lettering.width, rise = lettering.lead - lead, -number * FIGURE_ROW / SIZE
            lettering.add(sign, size=_FIGURE_SIGN_SIZE, rise=rise - 0.04)
            lettering.add(row.removeprefix(sign), size=_FIGURE_SIZE, rise=rise)
            ends.append(lettering.width)
    lettering.width = max([*ends, lettering.lead + column])


def _add_symbol(lettering: Lettering) -> None:
    """The root, its triad's quality and the bass stand on the baseline, and all else is raised."""
    root, rest, bass = split_symbol(lettering.label.text)
    if not root or not (word := _SYMBOL_WORD.match(rest)):
        lettering.add(rest)
        return
    lettering.add(with_signs(root) + word[0])
    raised = rest[word.end() :]
    signed = re.sub(r"[b#](?=\d)", lambda sign: _SIGNS[sign[0]], raised)
    lettering.add(signed, size=0.75, rise=0.28)
    lettering.add(f"/{with_signs(bass)}" if bass else "")


def _add_harmony(lettering: Lettering) -> None:
    label = lettering.label
    pedal, opening, text = label.text.rpartition(" ped. [")
    lettering.add("[" if opening else "")
    closing = "]" if text.count("]") > text.count("[") else ""
    first, *others = text.removesuffix(closing).split(" or ")
    old, pivot, new = first.partition(" = ")
    if pivot:
        _add_pivot(lettering, old, new)
    else:
        lettering.lead = lettering.width + _width_of(_key_and_numeral(first)[0], lettering)
        _add_reading(lettering, first)
    for other in others:
        lettering.add(" or ", size=0.8)
        _add_reading(lettering, other)
    lettering.add(closing + (")" if label.held else ""))
    if opening:
        _add_pedal(lettering, pedal)


def _add_pedal(lettering: Lettering, pitch: str) -> None:
    """Its name stands under the numeral, though it is read first."""
    name = Lettering(lettering.label, width=lettering.lead)
    name.add(f"{with_signs(pitch)} ped. ", size=0.8, rise=-_PEDAL_DROP / SIZE)
    after_parenthesis = int(lettering.label.held)
    lettering.pieces[after_parenthesis:after_parenthesis] = name.pieces
    lettering.width, lettering.pedal = max(lettering.width, name.width), True


def with_signs(name: str) -> str:
    """A key or pitch such as `Bb`, or `bb` for B flat minor, with real accidentals."""
    return name[:1] + _accidentals(name[1:])


def _accidentals(text: str) -> str:
    return "".join(_SIGNS.get(character, character) for character in text)


def _add_pivot(lettering: Lettering, old: str, new: str) -> None:
    """The old key's numeral stands over the new one's, and a bracket opens the new key."""
    readings = [_key_and_numeral(old), _key_and_numeral(new)]
    start = lettering.width
    column = start + max(_width_of(key, lettering) for key, _ in readings)
    ends, lettering.lead = [], column + 0.12 * SIZE
    for (key, numeral), rise in zip(readings, (LINE / SIZE, 0.0), strict=True):
        lettering.width = column - _width_of(key, lettering)
        lettering.add(key, rise=rise)
        lettering.width = lettering.lead
        _add_numeral(lettering, numeral, rise)
        ends.append(lettering.width)
        if rise:
            lettering.add(" = ", size=0.0)
    lettering.width, lettering.bracket = max(ends), (start, column - 0.08 * SIZE)


def _width_of(text: str, like: Lettering) -> float:
    trial = Lettering(like.label)
    trial.add(text)
    return trial.width


def _key_and_numeral(reading: str) -> tuple[str, str]:
    found = _READING.fullmatch(reading)
    assert found
    return f"{with_signs(found['key'])}: " if found["key"] else "", found["numeral"]


def _add_reading(lettering: Lettering, reading: str) -> None:
    key, numeral = _key_and_numeral(reading)
    lettering.add(key)
    _add_numeral(lettering, numeral, 0.0)


def _add_numeral(lettering: Lettering, numeral: str, rise: float) -> None:
    for index, part in enumerate(numeral.split("/")):
        lettering.add("/" if index else "", rise=rise)
        if not (found := _NUMERAL.fullmatch(part)):
            lettering.add(part, rise=rise)
            continue
        lettering.add(_accidentals(found["signs"]) + found["degree"], rise=rise)
        lettering.width += 0.05 * SIZE
        if found["fifth"] == "o":
            lettering.add("°", rise=rise + 0.1)
        raised = found["fifth"].replace("o", "").replace("%", "ø") + found["seventh"]
        lettering.add(raised, size=_SMALL, rise=rise + _RAISED)
        _add_figures(lettering, found["figures"], rise)
        lettering.add(_accidentals(found["extras"]), size=_SMALL, rise=rise + _RAISED)
        if changes := found["changes"]:
            single = len(_FIGURE.findall(changes)) < 2
            size, lift = (_SMALL, _RAISED) if single else (1.15, 0.08)
            lettering.add("(", size=size, rise=rise + lift)
            _add_figures(lettering, changes, rise)
            lettering.add(")", size=size, rise=rise + lift)


def _add_figures(lettering: Lettering, text: str, rise: float) -> None:
    """One figure is raised, and two or three are stacked with their digits in a column."""
    figures = [_accidentals(figure) for figure in _FIGURE.findall(text)]
    if "".join(figures) != _accidentals(text) or not 2 <= len(figures) <= 3:
        lettering.add(_accidentals(text), size=_SMALL, rise=rise + _RAISED)
        return
    squeeze = 1.0 if len(figures) == 2 else 0.74
    size = _SMALL * squeeze
    widths = [_width_of(figure, lettering) * size for figure in figures]
    end = lettering.width + max(widths)
    for index, (figure, width) in enumerate(zip(figures, widths, strict=True)):
        lettering.width = end - width
        height = _LOWERED + _FIGURE_STEP * squeeze * (len(figures) - 1 - index)
        lettering.add(figure, size=size, rise=rise + height - (1 - squeeze) * 0.3)


def draw_words(parent: Element, words: str, x: float, y: float, *, size: float = 1.0) -> None:
    """Plain upright text that may hold accidentals, such as a key's name. `size` is in ems."""
    lettering = Lettering(AnalysisLabel("harmony", "", 0, words, Origin("annotation")))
    lettering.add(words, size=size)
    lettering.draw_text(shape(parent, "g"), x, y)
