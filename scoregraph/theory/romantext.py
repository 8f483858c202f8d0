"""Numerals as RomanText files have them, so that other programs read the same notes."""

import re

from scoregraph.theory.changes import in_brackets
from scoregraph.theory.chords import AUGMENTED_SIXTHS, Chord
from scoregraph.theory.numerals import numeral_of, shown
from scoregraph.theory.pitch import Key

MODEL_CREDIT = "Scoregraph model"
"""How the analyst's name starts in an export of a model's layer."""
PARTLY_PREDICTED = "with predictions by Scoregraph"
MODEL_NOTE = "Note: The model's labels:"
"""Followed by a measure and its beats, where a person's labels and a model's are mixed."""
RENUMBERED = "Note: The measures are numbered in the order in which they are written."
"""For a score without endings whose own numbers repeat or are not numbers."""
RENUMBERED_WITH_ENDINGS = "Note: The measures are counted anew, and endings share their numbers."


def romantext_figure(chord: Chord, changes: str = "") -> str:
    """Such as `V[no3][add4]/ii` or `Cad64`, for a chord for which `has_numeral` holds."""
    head, slash, target = _certain_numeral(chord).partition("/")
    if head == "V" and changes == "64":
        head = "Cad64"
    elif chord.quality not in AUGMENTED_SIXTHS:
        head += in_brackets(chord, changes)
    return head + slash + target


def full_figure(chord: Chord, changes: str = "") -> str:
    """With the changes in parentheses, which say more than RomanText's brackets can."""
    return shown(_certain_numeral(chord), False, changes)


def _certain_numeral(chord: Chord) -> str:
    head, slash, target = numeral_of(chord).partition("/")
    return _certain(head, chord.tonicized_key) + slash + _certain(target, chord.key)


def _certain(degree: str, key: Key) -> str:
    """In minor, readers of RomanText take the first sign of `bVI` or `#vii` for a reminder."""
    return degree[0] + degree if key.minor and re.match("b+VI|#+vi", degree) else degree
