"""The features of an explanation, merged where they say the same."""

import re
from collections import defaultdict
from collections.abc import Iterable

_REASONS = {
    "the intervals over the bass": r"semitones over the bass|interval class|a fourth over the bass",
    "the kind of chord": r"triad|dominant seventh",
    "the voice leading": r"resolves|falls to it|came before|repeats a note",
    "the motion of the bass": r"^bass ",
    "the motion of the top voice": r"^top note ",
    "the bass note": r"lowest note|of the bass",
    "the top note": r"highest note|of the top note|on top",
    "the rests": r"\brest\b",
    "the place in the piece": r"near the|^last onset",
    "the metre": r"beats to the bar|compound time|length of the beat",
    "the place in the bar": r"^(ends )?on |middle of the bar|^place in the",
    "the note lengths": r"duration|lasts|grace note|^time |to the next onset",
    "the number and spacing of the voices": r"^notes |unison|^distance",
    "the register": r"^height$",
}
"""The first that a feature's name matches is its reason."""


def merged_reasons(features: Iterable[tuple[str, float]]) -> list[tuple[str, float]]:
    """Reasons with their summed importance, from the strongest for to the strongest against.

    >>> merged_reasons([("note: on a beat", 0.25), ("onset: on the downbeat", 0.5)])
    [('the place in the bar', 0.75)]
    """
    sums: defaultdict[str, float] = defaultdict(float)
    for name, importance in features:
        sums[reason_of(name.split(": ", 1)[-1])] += importance
    return sorted(((name, round(total, 4)) for name, total in sums.items()), key=lambda x: -x[1])


def reason_of(feature: str) -> str:
    """A feature that is like no other is its own reason."""
    return next((name for name, like in _REASONS.items() if re.search(like, feature)), feature)
