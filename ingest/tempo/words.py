"""What a tempo mark's text says: a metronome mark, or a tempo word."""

import math
import re
import unicodedata
from fractions import Fraction
from typing import Literal

from scoregraph.model.meter import Meter

Change = Literal["first", "steady", "gradual", "faster", "slower"]
"""Such as "Tempo I", "a tempo", "rit.", "più mosso" and "meno mosso"."""

SLOWEST, FASTEST = 10, 600
"""In quarters a minute. A number outside them is a mistake, or holds a pause."""

_MOST_WORDS = 12
_MODERATE = 96
_BEATS_PER_MINUTE = {
    42: "grave larghissimo adagissimo",
    48: "largo breit large",
    54: "lento lent lentement adagio langsam slow slowly",
    64: "larghetto adagietto sostenuto getragen feierlich",
    76: "andante gehend ruhig tranquillo calme",
    84: "andantino maestoso",
    _MODERATE: "moderato massig maessig modere moderement moderate moderately comodo",
    108: "allegretto bewegt mosso marcia marziale march",
    116: "animato anime agitato menuetto minuetto menuet minuet munter frisch",
    132: "allegro schnell geschwind rasch lebhaft vite vif fast quick quickly lively",
    152: "vivace vivo",
    176: "presto vivacissimo",
    200: "prestissimo",
}
_WORDS = {word: beats for beats, words in _BEATS_PER_MINUTE.items() for word in words.split()}
_DEGREES = {
    r"nicht|not|pas": 0.2,
    r"poco|troppo|tanto|non|moderato|massig|etwas|ziemlich|peu|assez|rather|moderately": 0.6,
    r"molto|assai|sehr|tres|very|brio": 1.3,
}
"""How far the words beside a tempo word leave it from a moderate tempo. The first one counts."""

_QUICK = r"(mosso|moto|allegro|presto|vivo|vivace|animato|stretto|vite|anime|vif)"
_SLOW = r"(lento|adagio|largo|sostenuto|tranquillo|moderato|lent)"
_CHANGES: dict[Change, str] = {
    "first": r"tempo (i|1|1o|1mo|imo|io|primo)|(primo|1er|1o|premier) (tempo|mouv\w*)"
    r"|erstes (tempo|zeitmass)|come prima",
    "steady": r"(a|in|im) tempo|^tempo$|au mouv\w*|im zeitmass|istesso tempo|stesso tempo",
    "gradual": r"rit|ritard\w*|riten\w*|rall|rallent\w*|accel\w*|string|stringendo|allarg\w*"
    r"|slentando|calando|rubato|cedez|retenu|pressez|zuruckhaltend|poco a poco (piu|meno)",
    "faster": rf"(piu|plus) {_QUICK}|(meno|moins) {_SLOW}|schneller|rascher|bewegter|lebhafter"
    r"|geschwinder|faster",
    "slower": rf"(piu|plus) {_SLOW}|(meno|moins) {_QUICK}|langsamer|ruhiger|breiter|slower",
}

# Note values as Unicode, SMuFL, Humdrum and the letters of Finale's and Sibelius's fonts have them.
_NOTE_SIGNS = {
    4.0: ("\U0001d15d", "\ueca2", "\ue1d2", "whole", "w"),
    2.0: ("\U0001d15e", "\U0001d157\U0001d165", "\ueca3", "\ue1d3", "half", "h"),
    0.5: ("♪", "\U0001d160", "\U0001d158\U0001d165\U0001d16e", "\ueca7", "\ue1d7", "eighth", "e"),
    0.25: ("\U0001d161", "\ueca9", "\ue1d9", "sixteenth", "x"),
    1.0: ("♩", "\U0001d15f", "\U0001d158\U0001d165", "\ueca5", "\ue1d5", "quarter", "q"),
}
_QUARTERS = {sign: quarters for quarters, signs in _NOTE_SIGNS.items() for sign in signs}
_SIGN = "|".join(rf"\b{sign}" if sign.isascii() else sign for sign in _QUARTERS)
_METRONOME = re.compile(
    rf"({_SIGN})\s*+(\.|-dot|\uecb7|\ue1e7|\U0001d16d)?[\]\s]*[=≈][\sca.~]*(\d{{1,3}}(?:\.\d+)?)"
)


def metronome_in(text: str) -> float | None:
    """The quarters a minute of a mark such as `Allegro ♩. = 72` or `[half] = ca. 60`."""
    if not (found := _METRONOME.search(text)):
        return None
    sign, dot, count = found.groups()
    return float(count) * _QUARTERS[sign] * (1.5 if dot else 1)


def metronome_text(beat_quarters: Fraction | float, count: float) -> str:
    """Such as `♩. = 72`. A beat that has no sign is counted in quarters."""
    for quarters, signs in _NOTE_SIGNS.items():
        if beat_quarters in (quarters, 1.5 * quarters):
            return f"{signs[0]}{'' if beat_quarters == quarters else '.'} = {round(count, 2):g}"
    return f"♩ = {round(beat_quarters * count, 2):g}"


def with_plain_notes(text: str) -> str:
    """A text with its notes in Unicode, and no other sign of a music font."""
    if found := _METRONOME.search(text):
        note = _NOTE_SIGNS[_QUARTERS[found[1]]][0] + ("." if found[2] else "")
        before, after = text[: found.start()], text[found.end(2 if found[2] else 1) :]
        if after.startswith("]"):
            before, after = before.removesuffix("["), after[1:]
        text = before + note + after
    return " ".join(re.sub("[\ue000-\uf8ff]", _plain_note, text).split())


def _plain_note(sign: re.Match[str]) -> str:
    if sign[0] in _QUARTERS:
        return _NOTE_SIGNS[_QUARTERS[sign[0]]][0]
    return "." if sign[0] in "\uecb7\ue1e7" else " "


def is_tempo(text: str) -> bool:
    """Whether words state a tempo or change it. A sentence that only has such a word does not."""
    words = _plain_words(text)
    has_word = any(word in _WORDS or word == "tempo" for word in words) or change_in(text)
    return metronome_in(text) is not None or (bool(has_word) and len(words) <= _MOST_WORDS)


def change_in(text: str) -> Change | None:
    """What words do to the tempo that holds. `None` for those that need no tempo before them."""
    plain = " ".join(_plain_words(words_of(text)))
    found = (change for change, some in _CHANGES.items() if re.search(rf"\b({some})\b", plain))
    return next(found, None)


def _plain_words(text: str) -> list[str]:
    plain = unicodedata.normalize("NFKD", text.casefold()).encode("ascii", "ignore").decode()
    return re.findall("[a-z0-9]+", plain)


def usual_tempo(text: str, meter: Meter) -> float | None:
    """The quarters a minute that are usual for the first tempo word in a text."""
    words = _plain_words(text)
    if not (word := next((word for word in words if word in _WORDS), None)):
        return None
    beside = " ".join(other for other in words if other != word)
    degree = next((d for some, d in _DEGREES.items() if re.search(rf"\b({some})\b", beside)), 1)
    beats: float = _MODERATE * (_WORDS[word] / _MODERATE) ** degree
    # A longer beat is taken slower, but not in proportion: alla breve is not twice as fast.
    return beats * math.sqrt(min(float(meter.beat_quarters), 2))


def words_of(text: str) -> str:
    """A mark's text up to its metronome mark."""
    found = _METRONOME.search(text)
    words = re.split(r"[=(\[♩♪\U0001d100-\U0001d1ff]", text[: found.start()] if found else text)[0]
    return " ".join(words.split()).strip(' ."]')[:80]
