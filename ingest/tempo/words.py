"""What a tempo mark's text says: a metronome mark, or a tempo word."""

import math
import re
import unicodedata

from scoregraph.model.meter import Meter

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


def usual_tempo(text: str, meter: Meter) -> float | None:
    """The quarters a minute that are usual for the first tempo word in a text."""
    plain = unicodedata.normalize("NFKD", text.casefold()).encode("ascii", "ignore").decode()
    words = re.findall("[a-z]+", plain)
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
    words = re.split(r"[=(\[\ue000-\uf8ff]", text[: found.start()] if found else text)[0]
    return " ".join(words.split()).strip(' ."]')[:80]
