"""The tokens of `**fb`, `**mxhm` and a spine of keys."""

from ingest.editing.stated import Addition, NewKey, NewStack, NewSymbol
from ingest.formats.musicxml.stated_markup import nearest_kind
from scoregraph.theory.pitch import class_name
from scoregraph.theory.symbols import NO_CHORD, parse_symbol
from scoregraph.theory.translation import difference_words

KEY_SPINE = "**cdata-key"
SPINES = {NewStack: "**fb", NewSymbol: "**mxhm", NewKey: KEY_SPINE}


def token_of(new: Addition, spine: str) -> str:
    """Such as `6 -5` or `B- minor-seventh/F`. Other spines of symbols get the printed text."""
    if isinstance(new, NewStack):
        return " ".join(row.replace("b", "-") for row in new.rows)
    assert isinstance(new, NewSymbol | NewKey)
    if spine != SPINES[NewSymbol]:
        return new.text
    if (symbol := parse_symbol(new.text)) is None:
        return NO_CHORD
    kind, changes = nearest_kind(symbol)
    token = f"{_name(symbol.root)} {kind}"
    token += f"({','.join(difference_words(changes))})" if changes else ""
    return token if symbol.bass == symbol.root else f"{token}/{_name(symbol.bass)}"


def _name(tpc: int) -> str:
    return class_name(tpc).replace("b", "-")
