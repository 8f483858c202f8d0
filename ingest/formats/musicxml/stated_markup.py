"""A `<figured-bass>` for a stack of figures, and a `<harmony>` for a chord symbol."""

from functools import cache

from ingest.building.stated import DERIVED
from ingest.editing.stated import Addition, NewStack, NewSymbol
from ingest.editing.xml_text import tag, text
from ingest.formats.musicxml.stated import MODEL_FOOTNOTE, SUFFIXES
from ingest.notation.stacks import LINE_FIGURE
from scoregraph.theory.pitch import alter_of, step_of
from scoregraph.theory.symbols import NO_CHORD, Symbol, parse_symbol, split_symbol
from scoregraph.theory.translation import Difference, differences

_STANDARD_KINDS = list(SUFFIXES)[: list(SUFFIXES).index("pedal")]
"""Those that every program knows as chord symbols."""
_SIGNS = {"#": "sharp", "b": "flat", "n": "natural", "##": "double-sharp", "bb": "flat-flat"}


def figured_bass(stack: NewStack, duration: str, *, is_blank: bool = False) -> str:
    """`duration` is in divisions, and may be empty. A blank one only takes time before a stack."""
    figures = [tag("figure")] if is_blank else list(map(_figure, stack.rows, stack.goes_on))
    return tag(
        "figured-bass",
        *figures,
        tag("duration", duration) if duration else "",
        _footnote(stack),
        color=stack.colour,
        placement="above" if stack.beside else None,
    )


def _figure(figure: str, goes_on: bool) -> str:
    if figure == LINE_FIGURE:
        return tag("figure", tag("extend", type="continue" if goes_on else "stop"))
    sign = figure.rstrip("0123456789")
    number = figure.removeprefix(sign)
    return tag(
        "figure",
        tag("prefix", _SIGNS[sign]) if sign else "",
        tag("figure-number", number) if number else "",
        tag("extend", type="start") if goes_on else "",
    )


def harmony(new: NewSymbol, offset: str, staff: int) -> str:
    """It is printed as its text has it, and its kind and degrees say the same to a program."""
    if (symbol := parse_symbol(new.text)) is None:
        root = tag("root", tag("root-step", "C", text=""))
        chord = root + tag("kind", "none", text=NO_CHORD)
    else:
        kind, changes = nearest_kind(symbol)
        chord = "".join(
            [
                _note("root", symbol.root),
                tag("kind", kind, text=split_symbol(new.text)[1]),
                _note("bass", symbol.bass) if symbol.bass != symbol.root else "",
                *map(_degree, changes),
            ]
        )
    return tag(
        "harmony",
        chord,
        tag("offset", offset, sound="yes") if offset else "",
        _footnote(new),
        tag("staff", text(staff)),
        color=new.colour,
        font_style="italic" if new.predicted else None,
        placement="below" if new.beside else None,
    )


def nearest_kind(symbol: Symbol) -> tuple[str, list[Difference]]:
    """The `<kind>` that needs the fewest changes to be the chord, and these."""
    tones = [tone - symbol.root for tone in symbol.tones]
    kind = min(_STANDARD_KINDS, key=lambda x: _distance(_tones(x), tones))
    return kind, differences(_tones(kind), tones)


def _distance(plain: tuple[int, ...], tones: list[int]) -> tuple[int, int]:
    """The third decides, so that `C(add9)` is major, and `G7sus4` is suspended."""
    other = set(plain) ^ set(tones)
    return sum(tone % 7 == 4 for tone in other), len(other) + len(set(plain) - set(tones))


@cache
def _tones(kind: str) -> tuple[int, ...]:
    symbol = parse_symbol(f"C{SUFFIXES[kind]}")
    assert symbol
    return symbol.tones


def _note(name: str, tpc: int) -> str:
    alter = tag(f"{name}-alter", text(alter_of(tpc))) if alter_of(tpc) else ""
    return tag(name, tag(f"{name}-step", step_of(tpc)), alter)


def _degree(change: Difference) -> str:
    """An altered degree counts from what the kind has, and an added one from a dominant chord."""
    kind, alter = "alter", (change.alter or 0) - (change.before or 0)
    if change.alter is None:
        kind, alter = "subtract", 0
    elif change.before is None:
        kind = "add"
    return tag(
        "degree",
        tag("degree-value", text(change.degree)),
        tag("degree-alter", text(alter)),
        tag("degree-type", kind),
        print_object="no",
    )


def _footnote(new: Addition) -> str:
    return tag("footnote", MODEL_FOOTNOTE if new.predicted else DERIVED) if new.derived else ""
