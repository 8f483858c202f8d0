"""Figures over a bass note, such as `6`, `#4` or a bare `b`, which means the third.

A figure is an accidental and then a number. One that is slashed or has a cross is raised, and is
written with `#`.
"""

import re
from collections.abc import Sequence

from scoregraph.errors import InputError
from scoregraph.theory.changes import scale_tone, semitones
from scoregraph.theory.pitch import Key, alter_of

MINOR_THIRD, MAJOR_THIRD, FIFTH, AUGMENTED_FIFTH = -3, 4, 1, 8
"""On the line of fifths."""

_PLAIN = str.maketrans({"♭": "b", "♯": "#", "♮": "n", "𝄪": "##", "x": "##", "𝄫": "bb"})
_SIGN = r"##|bb|[#bn]"
_FIGURE = re.compile(rf"(?P<before>{_SIGN})?(?P<number>1[0-9]|[1-9])?(?P<after>{_SIGN}|[+\\])?")
_RUN = re.compile(rf"(?:{_SIGN})?(?:1[0-3]|[1-9])[+\\]?|{_SIGN}")
_SIZES = {1: (-7, 7), 2: (-5, 9), 3: (-3, 4), 4: (-1, 6), 5: (-6, 8), 6: (-4, 10), 7: (-9, 5)}
"""The smallest and the largest size of each interval in a chord, in fifths."""


def parse_figure(text: str) -> str:
    """One figure in our spelling: `4+`, `4#` and `♯4` are all `#4`."""
    found = _FIGURE.fullmatch(text.translate(_PLAIN))
    if not text or not found or (found["before"] and found["after"]):
        raise InputError(f"{text[:40]!r} is no figure such as 6, #4, b7 or n.")
    after = "#" if found["after"] in ("+", "\\") else found["after"]
    return (found["before"] or after or "") + (found["number"] or "")


def parse_figures(text: str) -> tuple[str, ...]:
    """A stack from the top down, as people type it: `6 #4`, `6/4`, `6,4` or `64`."""
    figures: list[str] = []
    for word in re.split(r"[\s,/]+", text.strip()):
        plain = word.translate(_PLAIN)
        is_run = not _FIGURE.fullmatch(plain) and not _RUN.sub("", plain)
        figures += map(parse_figure, _RUN.findall(plain) if is_run else [word])
    return tuple(figures)


def figures_text(figures: Sequence[str]) -> str:
    """The stack on one line, such as `6/#4`."""
    return "/".join(figures)


def split_figure(figure: str) -> tuple[str, int]:
    """The accidental and the interval of a figure in our spelling."""
    sign = figure.rstrip("0123456789")
    return sign, int(figure.removeprefix(sign) or 3)


def completed(figures: Sequence[str]) -> tuple[str, ...]:
    """A stack with the intervals that it implies, from the top down. The third gets its number.

    >>> completed(["6"]), completed(["#"]), completed(["2"]), completed(["4"]), completed([])
    (('6', '3'), ('5', '#3'), ('6', '4', '2'), ('5', '4'), ('5', '3'))
    """
    written = [split_figure(figure) for figure in figures]
    implied = [("", interval) for interval in _implied(written)]
    stack = sorted([*written, *implied], key=lambda figure: -figure[1])
    return tuple(f"{sign}{interval}" for sign, interval in stack)


def abbreviated(figures: Sequence[str]) -> tuple[str, ...]:
    """The usual short form of a stack: without what `completed` would put back.

    >>> abbreviated(["6", "5", "3"]), abbreviated(["5", "#3"]), abbreviated(["6", "4", "2"])
    (('6', '5'), ('#',), ('4', '2'))
    """
    whole = kept = completed(figures)
    # The fourth of 4/2 and the sixth of 6/4 stay, as everybody writes them.
    for figure in ("5", "3", "6"):
        fewer = tuple(other for other in kept if other != figure)
        if completed(fewer) == whole:
            kept = fewer
    return tuple(x[:-1] if x != "3" and split_figure(x)[1] == 3 else x for x in kept)


def simple_interval(interval: int) -> int:
    """Within the octave, which is 1: a ninth is 2."""
    return (interval - 1) % 7 + 1


def step_above(bass: int, tpc: int) -> int:
    """The interval from one pitch class up to another, from 1 to 7, whatever their accidentals."""
    return (tpc - bass) * 4 % 7 + 1


def figure_tone(figure: str, bass: int, fifths: int) -> int:
    """The pitch class that a figure asks for over a bass, under a key signature.

    A sharp raises the signature's note and a flat lowers it, so that either may give a natural.
    No interval is made smaller or larger than chords have it, so a sign may be only a reminder.
    """
    sign, interval = split_figure(figure)
    plain = scale_tone(bass, interval, Key(fifths))
    natural = plain - 7 * alter_of(plain)
    if sign in ("n", "##", "bb"):
        return natural + 7 * semitones(sign)
    size = plain + 7 * semitones(sign) - bass
    smallest, largest = _SIZES[simple_interval(interval)]
    while not smallest <= size <= largest:
        size += 7 if size < smallest else -7
    return bass + size


def _implied(written: Sequence[tuple[str, int]]) -> set[int]:
    """The intervals that a player adds. A ninth stands in for the octave, and so is no second."""
    steps = {simple_interval(interval) for _, interval in written if interval != 9}
    is_raised_fourth = list(written) == [("#", 4)]
    if 2 in steps and steps & {5, 7}:
        whole = {4} if 7 in steps else set()
    elif 2 in steps or is_raised_fourth:
        whole = {6, 4, 2}
    elif steps >= {4, 3} and 5 not in steps:
        whole = {6}
    else:
        whole = {6 if 6 in steps else 5, 4 if 4 in steps else 3}
    return whole - steps
