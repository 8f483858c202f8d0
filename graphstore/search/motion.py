"""Steps from one root or bass note to the next, such as `-5 +2`. Octaves do not count."""

import re

from graphstore.search import parsing

_REACH = 35
"""Two notes lie less far apart on the line of fifths."""
_PLAIN = {1: 0, 2: 2, 3: 4, 4: -1, 5: 1, 6: 3, 7: 5}
"""The fifths in each major or perfect interval."""
_STEP = re.compile(r"([+-])([PMmAd]?)([1-7])")


def motion_steps(field: str, text: str, wanted: str) -> list[list[int]]:
    """For each step, the distances on the line of fifths that it allows."""
    signed = re.sub(r"(?i:down|↓|-)\s*", " -", re.sub(r"(?i:up|↑)\s*", " +", text))
    return parsing.tokens(field, signed, _step, wanted)


def _step(word: str) -> list[int] | None:
    every = [fifths for fifths in range(-_REACH, _REACH + 1) if fifths]
    if word == "*":
        return every
    if not (found := _STEP.fullmatch(word)):
        return None
    way, quality, plain = int(f"{found[1]}1"), found[2], _PLAIN[int(found[3])]
    if not quality:
        return [fifths for fifths in every if (fifths - way * plain) % 7 == 0]
    sharps = {"P": 0, "A": 1, "d": -1} if abs(plain) < 2 else {"M": 0, "A": 1, "m": -1, "d": -2}
    return [way * (plain + 7 * sharps[quality])] if quality in sharps else None
