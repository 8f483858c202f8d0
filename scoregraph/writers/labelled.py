"""What the formats of analyses alone have in common."""

import re
from collections.abc import Sequence

from scoregraph.errors import InputError
from scoregraph.model.analysis import Analysis, Harmony
from scoregraph.theory.numerals import has_numeral
from scoregraph.theory.pitch import Key


def harmony_layer(layers: Sequence[Analysis]) -> Analysis:
    for layer in layers:
        if layer.of(Harmony):
            return layer
    raise InputError("the score has no harmonies to write. `scoregraph analyze` adds the model's.")


def credit(layer: Analysis) -> str:
    """Who made a layer, on one line."""
    name = f"Scoregraph model {layer.model}" if layer.source == "model" else layer.author
    return one_line(name or "")


def one_line(text: str) -> str:
    return " ".join(text.split())


def figure(harmony: Harmony) -> str:
    """The numeral for a file, in which the cadential six-four has a name of its own."""
    head, slash, target = harmony.numeral.partition("/")
    if has_numeral(chord := harmony.chord):
        head, target = _certain(head, chord.tonicized_key), _certain(target, chord.key)
    return ("Cad64" if harmony.six_four else head) + slash + target


def _certain(degree: str, key: Key) -> str:
    """In minor, readers of RomanText take the first sign of `bVI` or `#vii` for a reminder."""
    return degree[0] + degree if key.minor and re.match("b+VI|#+vi", degree) else degree


def with_gaps(harmonies: Sequence[Harmony], end: int) -> dict[int, Harmony | None]:
    """The harmonies by their onsets, and `None` where one ends before the next begins."""
    changes: dict[int, Harmony | None] = {h.offset_ticks: None for h in harmonies}
    changes |= {harmony.onset_ticks: harmony for harmony in harmonies}
    return {ticks: changes[ticks] for ticks in sorted(changes) if ticks < end}
