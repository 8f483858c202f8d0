"""The old and the present spellings of German words, such as Thränen and Tränen."""

import re

_VARIANTS = (
    ("", "t", "th", "r(?:ä|ae)n|al|äl|ür|uer|or(?!n)|ör|au|eil|eu|ier|u[emnrt]|ät|at."),
    ("m[uü]|l[uü]|w[uü]|n[oö]|r[oöaä]|w[ei]r|eima|mie|^a", "t", "th", ""),
    ("^to|bro|^tö|rn|schei", "t", "dt", ""),
    ("[ea]", "i", "y", ""),
    ("[fgh]", "i", "ie", "ng|bs?t|b$"),
    ("h", "i", "ü", "lf"),
    ("ni", "s", "ss", "$"),
    ("sch|w", "a", "aa", "r"),
    ("^l|sch", "o", "oo", "s$|ss"),
    ("", "k", "c", "[aoulr]"),
    ("", "z", "c", "[iy]"),
    ("", "ä", "ae", ""),
    ("", "ö", "oe", ""),
    ("", "ü", "ue", ""),
)  # fmt: skip
"""What stands before, today's letter, the old spelling of it, and what follows."""


def spellings_of(word: str) -> list[list[str]]:
    """For each letter of a word in lower case, the ways in which it has been written.

    >>> spellings_of("thal")[0] == spellings_of("tal")[0] == ["t", "th"]
    True
    """
    letters: list[list[str]] = []
    place = 0
    while place < len(word):
        ways, length = [word[place]], 1
        for before, new, old, after in _VARIANTS:
            written = old if word.startswith(old, place) else new
            fits = word.startswith(written, place) and re.search(f"(?:{before})$", word[:place])
            if fits and re.match(after, word[place + len(written) :]):
                ways, length = [new, old], len(written)
                break
        letters.append(ways)
        place += length
    return letters
