"""The harmony that a person types, confirms or takes from the alternatives, without its time."""

from dataclasses import replace

from scoregraph.errors import InputError
from scoregraph.model.analysis import Alternative, Harmony
from scoregraph.model.harmonies import as_alternative, own_alternatives, parse_harmony
from scoregraph.theory.parser import ROMANTEXT, STORED, Convention
from scoregraph.theory.pitch import Key
from scoregraph.theory.syntax import split_progression


def chosen_harmony(
    old: Harmony | None, numeral: str | None, key: Key | None, alternative: int | None
) -> Harmony:
    """A pedal point stays, and so do a person's other readings while the chord is the same."""
    numeral = numeral or (old.text if old else None)
    if alternative is not None:
        if old is None or alternative >= len(old.alternatives):
            raise InputError(f"The harmony there has no alternative {alternative}.")
        chosen = old.alternatives[alternative]
        numeral, key = chosen.numeral, chosen.key
    if key is None or numeral is None:
        raise InputError("No harmony stands there, so give a `numeral` and a `key`.")
    if old is None:
        return _typed_harmony(numeral, key, ROMANTEXT)
    others, wanted = own_alternatives(old), Alternative(numeral, key)
    if wanted == as_alternative(old):
        return replace(old, confidence=None, alternatives=others)
    offered = any((other.numeral, other.key) == (numeral, key) for other in old.alternatives)
    new = replace(_typed_harmony(numeral, key, STORED if offered else ROMANTEXT), pedal=old.pedal)
    if wanted in others:
        swapped = (as_alternative(old) if other == wanted else other for other in others)
        return replace(new, alternatives=tuple(swapped))
    return replace(new, pivot=old.pivot, alternatives=others) if new.chord == old.chord else new


def _typed_harmony(text: str, key: Key, convention: Convention) -> Harmony:
    if harmony := parse_harmony(text, key, convention):
        return replace(harmony, label=None)
    words = [word for _, word in split_progression(text)]
    if len(words) > 1 and all(parse_harmony(word, key) for word in words):
        raise InputError(f"{text!r} is {len(words)} chords. Set each one where it starts.")
    raise InputError(f"{text!r} is not a numeral such as V65, V(4), viio7/V or Ger65.")
