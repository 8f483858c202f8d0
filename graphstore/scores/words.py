"""The words that a person looks for in the library, as patterns for Cypher's `=~`."""

import re
import unicodedata

_NUMBERING = (("k", "kv"), ("op", "opus"), ("no", "nr", "number"))
"""Spellings of one abbreviation before a number."""
_WORD = re.compile(
    rf"(?:\b({'|'.join(name for names in _NUMBERING for name in names)})[\W_]*)?([0-9]+)"
    r"|([^\W0-9_]+)"
)
_MOST_WORDS = 20


def word_patterns(text: str) -> list[str]:
    """A pattern for each word, to match a description in lower case and Unicode's form NFD.

    Accents, punctuation and leading zeros do not count. A number must stand whole, and after
    its abbreviation if it has one: "KV545" finds "K. 545", and "op. 2" does not find "op. 27".
    """
    plain = "".join(
        c for c in unicodedata.normalize("NFD", text.lower()) if not unicodedata.combining(c)
    )
    words = _WORD.findall(plain)[:_MOST_WORDS]
    return [f"(?s).*{_pattern(*word)}.*" for word in words]


def _pattern(abbreviation: str, number: str, letters: str) -> str:
    if letters:
        return r"\p{M}*".join(letters[:100])
    whole = rf"(?<![0-9])0*{number.lstrip('0') or '0'}(?![0-9])"
    if not abbreviation:
        return whole
    spellings = next(names for names in _NUMBERING if abbreviation in names)
    return rf"(?<!\p{{L}})(?:{'|'.join(spellings)})[\W_]*{whole}"
