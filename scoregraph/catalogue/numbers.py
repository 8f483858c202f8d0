"""Opus and catalogue numbers, such as `op. 18 no. 1`, `K. 545` and `Hob. XVI:52`."""

import re

from scoregraph.catalogue.composers import plain
from scoregraph.catalogue.title_keys import keys_in, with_plain_keys

_CATALOGUES = {
    "op": "op.", "opus": "op.", "k": "K.", "kv": "K.", "d": "D.", "hob": "Hob.", "h": "H.",
    "l": "L.", "s": "S.", "b": "B.", "z": "Z.", "sz": "Sz.", "wq": "Wq.", "woo": "WoO",
    "buxwv": "BuxWV", "rv": "RV", "wab": "WAB", "bb": "BB", "cd": "CD", "wn": "WN",
}  # fmt: skip
_NO = r"(?i:no|nr|n°|nº|number|n(?=\.))\.?\s*"
# One letter counts only as a capital, and not after "in": "Sonata in D 2" names a key.
_NUMBER = re.compile(
    rf"""(?<![^\W_])(?<!in\ )
    (?P<name>(?i:opus|op|kv|hob|sz|wq|woo|buxwv|[a-z]wv)|RV|WAB|BB|CD|WN|[KDHLSBZ])
    [.\s]*(?P<posthumous>(?i:posth)\w*\.?\s*)?
    (?P<number>(?:[IVX]+[a-z]?[:/.]\s?)?\d+(?::[A-Ha-h][a-z]{{0,2}}\d+|[a-z])?)(?![^\W_])
    (?:(?:[,\s_]*{_NO}|/)(?P<within>\d+[a-z]?)(?![^\W_]))?""",
    re.VERBOSE,
)
_ROMAN = re.compile(r"\w ([IVX]+)(?:,| in\b| op\b)")
"""As in `Sonata II, op. 5`."""
_WITHIN = re.compile(rf"\b{_NO}(\d+)")


def numbers_in(text: str) -> list[str]:
    """The numbers that a text names, each in its usual form."""
    return list(dict.fromkeys(filter(None, map(_usual, _NUMBER.finditer(text)))))


def _usual(found: re.Match[str]) -> str:
    name = _CATALOGUES.get(found["name"].lower(), found["name"].upper())
    number = re.sub(r"[:/.]\s?", ":", found["number"]).lstrip("0")
    if name == "H." and ":" in number:
        name = "Hob."
    # Without its point, "B2" or "S 1" is more often a note or a voice.
    if name in ("B.", "H.", "L.", "S.", "Z.") and "." not in found[0]:
        return ""
    if found["posthumous"]:
        name += " posth."
    if not number or not found["within"]:
        return number and f"{name} {number}"
    separator = " no. " if name.startswith(("op", "WoO")) or "/" not in found[0] else "/"
    return f"{name} {number}{separator}{found['within'].lstrip('0')}"


def stated_numbers(text: str) -> list[str]:
    """The numbers in a field that is meant for them. That of an unknown catalogue stays as is."""
    if found := numbers_in(text):
        return found
    return [text] if re.fullmatch(r"[^\W\d_]{1,10}[. ]*[IVX:]*\d[\w./: -]{0,12}", text) else []


def work_key(title: str) -> str:
    """Equal for the titles of one work by one composer.

    A number decides where there is one: `Sonate KV 545` is `Piano Sonata no. 16, K. 545`. An
    opus may hold several works, so the `no.` in the title counts with it.
    """
    numbers = numbers_in(title)
    if not numbers:
        return plain(with_plain_keys(title)) or title
    if numbers[0].startswith("op.") and " no. " not in numbers[0]:
        within = _WITHIN.findall(title) or _ROMAN.findall(title)
        return " no. ".join([numbers[0], *within[:1]])
    return numbers[0]


def telling_key(title: str) -> str | None:
    """The key in a title whose number may hold works in several keys, as an opus does."""
    numbers = numbers_in(title)
    if numbers and " no. " not in work_key(title):
        return next(iter(keys_in(title)), None)
    return None


def name_two_works(one: str | None, other: str | None) -> bool:
    """Whether two scores' numbers differ in a catalogue that both have, as BWV 280 and 176/6 do."""
    first, second = (dict(map(_sign_and_work, numbers_in(text or ""))) for text in (one, other))
    shared = first.keys() & second.keys()
    return bool(shared) and all(first[sign] != second[sign] for sign in shared)


def _sign_and_work(number: str) -> tuple[str, str]:
    sign, work, *_ = re.split("[ /]", number.replace(" posth.", ""))
    return sign, work
