"""DCML's harmony labels, such as `Eb.I{`, `V(64)`, `vi.V7/iv` or `i|PAC}`.

Its degrees are those of the major and the natural minor scale, so the leading note's chord in
minor is `#viio`. Changes in parentheses leave the chord's type as it is.
"""

import re
from collections.abc import Mapping, Sequence

from ingest.annotations.collector import Collector
from ingest.results import Annotations
from scoregraph.model.analysis import CADENCE_TYPES, Harmony, Segment
from scoregraph.model.score import Score
from scoregraph.theory.chords import FRENCH, GERMAN, ITALIAN, Chord
from scoregraph.theory.dcml import CHORD_TYPES, INVERSIONS, degree_key
from scoregraph.theory.numerals import has_numeral, numeral_of
from scoregraph.theory.pitch import Key

_DEGREE = r"[b#]*(?:VII|VI|V|IV|III|II|I|vii|vi|v|iv|iii|ii|i)"
_PATH = rf"{_DEGREE}(?:/{_DEGREE})*"
_LABEL = re.compile(
    rf"""\.?
    (?:(?P<home>[A-Ga-g][b#]*)\.)?
    (?:(?P<local>{_PATH})\.)?
    (?:{_PATH}\[)?
    (?:(?P<chord>
        (?P<numeral>{_DEGREE}|Ger|It|Fr|@none)
        (?P<form>%|o|\+M|\+|M)?
        (?P<figure>7|65|43|42|2|64|6)?
        (?:\((?P<changes>[-+^v#b\d]+)\))?
        (?:/(?P<target>{_PATH}))?
    ))?
    \]?
    (?:\|(?P<cadence>{"|".join(CADENCE_TYPES)})(?:\.\w+)?)?
    (?P<phrase>\\\\|\}}\{{|\{{|\}})?
    (?:-.*)?""",
    re.VERBOSE,
)
_SIXTHS = {"It": (ITALIAN, 6, 1), "Ger": (GERMAN, 6, 1), "Fr": (FRENCH, 2, 2)}
"""Quality, root in fifths above the tonic, and the usual inversion."""


def read_dcml_labels(score: Score, labels: Sequence[tuple[int, str]]) -> Annotations:
    """The labels of a score file count as DCML's if one of them names the piece's key."""
    parsed = [(ticks, text, _LABEL.fullmatch(text)) for ticks, text in labels if text]
    homes = [found["home"] for _, _, found in parsed if found and found["home"]]
    if not homes:
        reason = "Harmony labels are left out, since none names the key as in `Eb.I`."
        return Annotations((), (reason,) if parsed else ())
    collector, home = Collector(score), Key.parse(homes[0])
    key, signs = home, {}
    for ticks, _, found in parsed:
        if found is None:
            collector.unreadable(ticks)
            continue
        if found["home"]:
            key = home = Key.parse(found["home"])
        if found["local"]:
            key = _follow(found["local"], home)
        if found["chord"]:
            collector.chord(ticks, _harmony(found, key))
        if found["cadence"]:
            collector.cadence(ticks, found["cadence"], key)
        if found["phrase"]:
            signs[ticks] = found["phrase"]
    collector.segments = phrases_of(signs, score)
    return collector.finish()


def phrases_of(signs: Mapping[int, str], score: Score) -> list[Segment]:
    """DCML marks a phrase's start and its structural end. It lasts until the next one starts."""
    phrases, opened = [], 0
    for ticks, sign in signs.items():
        if sign[:1] in "}\\" and opened < ticks < score.duration_ticks:
            phrases.append(Segment(opened, 0, "phrase", "", ticks))
        # An end without a start before it closes a phrase that began at the last end.
        opened = ticks
    ends = [phrase.onset_ticks for phrase in phrases[1:]] + [score.duration_ticks]
    return [
        Segment(p.onset_ticks, end - p.onset_ticks, p.level, p.label, p.arrival_ticks)
        for p, end in zip(phrases, ends, strict=False)
    ]


def _follow(path: str, key: Key) -> Key:
    for degree in reversed(path.split("/")):
        key = degree_key(degree, key)
    return key


def _harmony(found: re.Match[str], key: Key) -> Harmony | None:
    numeral, form, figure = found["numeral"], found["form"] or "", found["figure"] or ""
    if numeral == "@none":
        return None
    target = _follow(found["target"], key) if found["target"] else key
    inversion = INVERSIONS[figure]
    if numeral in _SIXTHS:
        quality, degree, usual = _SIXTHS[numeral]
        chord = Chord(
            key, target, target.tonic + degree, quality, usual if figure in ("", "6") else inversion
        )
    else:
        root, seventh = degree_key(numeral, target), figure in ("7", "65", "43", "42", "2")
        case = "m" if root.minor else "M"
        if seventh:
            kind = {"": f"{case}m7", "M": f"{case}M7"}.get(form, f"{form}7")
        else:
            kind = {"": case, "M": case, "%": "o", "+M": "+"}.get(form, form)
        chord = Chord(key, target, root.tonic, CHORD_TYPES[kind], inversion)
    six_four = (
        numeral == "V" and not inversion and bool(re.fullmatch("b?6b?4", found["changes"] or ""))
    )
    name = numeral_of(chord) if has_numeral(chord) else found["chord"]
    return Harmony(0, 0, chord, name, six_four, found["chord"])
