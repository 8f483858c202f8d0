"""The keys that titles name, such as `in E♭ major`, `Es-Dur`, `en mi bémol` and `in c`."""

import re

_SYLLABLES = {
    "do": "c", "dó": "c", "ut": "c", "re": "d", "ré": "d", "mi": "e", "fa": "f", "fá": "f",
    "sol": "g", "la": "a", "lá": "a", "si": "b",
}  # fmt: skip
_GERMAN = {"b": "b flat", "h": "b"}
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
    if not _is_key(found):
        return None
    tonic, mode_word = found["syllable"] or found["letter"], found["minor"] or found["major"] or ""
    is_minor = bool(found["minor"]) if mode_word else tonic.islower()
    name, suffix = _SYLLABLES.get(tonic.lower(), tonic.lower()), (found["suffix"] or "").lower()
    if found["sharp"] or suffix == "is":
        name += " sharp"
    elif found["flat"] or suffix:
        name += " flat"
    elif mode_word.lower() in ("dur", "moll", "mol"):
        name = _GERMAN.get(name, name)
    return f"{name} {'minor' if is_minor else 'major'}"


def _is_key(found: re.Match[str]) -> bool:
    """A note's name needs an accidental or a mode, an `in` before it, or the end of the title."""
    if found["flat"] or found["sharp"] or len(found["minor"] or found["major"] or "") > 1:
        return True
    rest = found.string[found.end() :]
    if not found["lead"]:
        return bool(found["letter"]) and rest in ("", ")")
    name = (found["syllable"] or found["letter"]) + (found["suffix"] or "")
    return not (name.lower() in _ALSO_WORDS and _GOES_ON.match(rest))
