"""The keys that titles name, such as `in E♭ major`, `Es-Dur`, `en mi bémol` and `in c`."""

import re

_SYLLABLES = {
    "do": "c", "dó": "c", "ut": "c", "re": "d", "ré": "d", "mi": "e", "fa": "f", "fá": "f",
    "sol": "g", "la": "a", "lá": "a", "si": "b",
}  # fmt: skip
_FLAT = "♭|flat|b[eé]mol(?:le)?"
_SHARP = "♯|[#]|sharp|di[eè]se|diesis|sostenido|sustenido"
_MINOR = "minore?|mineur|menor|moll?|min"
_MAJOR = "major|majeur|maggiore|mayor|maior|dur|maj"
_KEY = re.compile(
    rf"""(?<![^\W_])(?P<lead>(?:in|en|em|ex|i)\ )?
    (?:(?P<syllable>{"|".join(_SYLLABLES)})|(?P<letter>[a-h])(?P<suffix>is|es|s|(?-i:b))?)
    (?:[\ -]?(?:(?P<flat>{_FLAT})|(?P<sharp>{_SHARP})(?!\d)))?
    (?:[\ -]?(?:(?P<minor>{_MINOR}|(?<![\ -])(?-i:m))|(?P<major>{_MAJOR}|(?<![\ -])(?-i:M))))?
    (?![^\W_]|['\u2019])""",
    re.VERBOSE | re.IGNORECASE,
)
_ALSO_WORDS = {"a", "as", "des", "es", "e", *_SYLLABLES}
"""`in a` is no key in `Suite in a Modern Style`."""
_GOES_ON = re.compile(r"(?i) (?!(?:for|für|pour|per|para|with|op|opus|no|nr|a \d)\b)[^\W\d_]")


def keys_in(title: str) -> list[str]:
    """Each as in `e flat major`. Without a word for the mode, a small letter is minor."""
    return [key for found in _KEY.finditer(title) if (key := _key(found))]


def with_plain_keys(title: str) -> str:
    """The title with its keys in words, so that no sign or capital is needed to tell them."""
    return _KEY.sub(lambda found: f"in {key}" if (key := _key(found)) else found[0], title)


def _key(found: re.Match[str]) -> str | None:
    tonic = found["syllable"] or found["letter"]
    suffix, rest = (found["suffix"] or "").lower(), found.string[found.end() :]
    may_be_word = (tonic + suffix).lower() in _ALSO_WORDS and _GOES_ON.match(rest)
    stands_out = found["lead"] or not re.match(r" ?[\w.]", rest)
    has_mode_word = len(found["minor"] or found["major"] or "") > 1
    if not (found["flat"] or found["sharp"] or has_mode_word or (stands_out and not may_be_word)):
        return None
    if found["minor"] or found["major"]:
        mode = "minor" if found["minor"] else "major"
    else:
        mode = "minor" if tonic.islower() else "major"
    letter = "b" if tonic in ("h", "H") else _SYLLABLES.get(tonic.lower(), tonic.lower())
    is_german = (found["minor"] or found["major"] or "").lower() in ("dur", "moll", "mol")
    if found["sharp"] or suffix == "is":
        letter += " sharp"
    elif found["flat"] or suffix or (is_german and found["letter"] in ("b", "B")):
        letter += " flat"
    return f"{letter} {mode}"
