"""DCML's harmony labels, such as `Eb.I{`, `V(64)`, `vi.V7/iv` or `i|PAC}`.

Its degrees are those of the major and the natural minor scale, so the leading note's chord in
minor is `#viio`. Changes in parentheses leave the chord's type as it is. A pedal point lasts from
`V[I64` to `V7]`, and `IV-ii6` has an alternative. A key named in a first ending ends with it.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

from ingest.annotations.collector import Collector
from ingest.annotations.endings import AcrossEndings, Ending
from scoregraph.model.analysis import CADENCE_TYPES, Alternative, Segment
from scoregraph.model.harmonies import as_alternative, parse_harmony
from scoregraph.model.score import Score
from scoregraph.theory.dcml import path_key
from scoregraph.theory.parser import DCML
from scoregraph.theory.pitch import Key
from scoregraph.theory.syntax import DEGREE, split_numeral

DEGREE_PATH = rf"{DEGREE}(?:/{DEGREE})*"
_LABEL = re.compile(
    rf"""\.?
    (?:(?P<home>[A-Ga-g](?:b*|[#]*))\.)?
    (?:(?P<local>{DEGREE_PATH})\.)?
    (?:(?P<pedal>{DEGREE_PATH})\[)?
    (?P<chord>[^][|{{}}\\]+)?
    (?P<pedal_end>\])?
    (?:\|(?P<cadence>{"|".join(CADENCE_TYPES)})(?:\.\w+)?)?
    (?P<phrase>\\\\|\}}\{{|\{{|\}})?""",
    re.VERBOSE,
)
_BEFORE_ALTERNATIVE = re.compile(r"-(?![b#]?\d)")
_NO_CHORD = "@none"


def collect_dcml_labels(collector: Collector, labels: Sequence[tuple[int, str]]) -> Collector:
    """The labels count as DCML's if one of them names the piece's key."""
    texts = [(ticks, _BEFORE_ALTERNATIVE.split(text)) for ticks, text in labels if text]
    parsed = [(ticks, _parts(first), others) for ticks, (first, *others) in texts]
    homes = [found["home"] for _, found, _ in parsed if found and found["home"]]
    if not homes:
        if parsed:
            collector.warn("Harmony labels are left out, since none names the key as in `Eb.I`.")
        return collector
    key = home = Key.parse(homes[0])
    signs, keys = {}, AcrossEndings[tuple[Key, Key]](collector.endings)
    collector.keys_return = True
    for ticks, found, others in parsed:
        key, home = keys.at(ticks, (key, home))
        if found is None:
            collector.unreadable(ticks)
            continue
        if found["home"]:
            key = home = Key.parse(found["home"])
        if found["local"]:
            key = path_key(found["local"], home)
        if found["chord"] == _NO_CHORD:
            collector.chord(ticks, None)
        elif found["chord"] and (harmony := parse_harmony(found["chord"], key, DCML)):
            collector.chord(ticks, harmony)
        elif found["chord"]:
            collector.unreadable(ticks)
        for text in filter(None, others):
            if other := dcml_alternative(text, key, home):
                collector.alternative(ticks, other)
            else:
                collector.remark("Alternatives that name no chord are left out", ticks)
        if found["pedal"]:
            collector.open_pedal(ticks, path_key(found["pedal"], key).tonic)
        if found["pedal_end"]:
            collector.close_pedal(ticks)
        if found["cadence"]:
            collector.cadence(ticks, found["cadence"], key)
        if found["phrase"]:
            signs[ticks] = found["phrase"]
    endings = () if collector.as_written else collector.endings
    collector.segments = phrases_of(signs, collector.score, endings)
    return collector


def dcml_alternative(text: str, key: Key, home: Key) -> Alternative | None:
    """A second label, whose key holds for itself only. `None` if it names no chord."""
    if not (found := _parts(text)) or not found["chord"]:
        return None
    if found["home"]:
        key = home = Key.parse(found["home"])
    if found["local"]:
        key = path_key(found["local"], home)
    harmony = parse_harmony(found["chord"], key, DCML)
    return as_alternative(harmony) if harmony else None


def is_dcml(text: str) -> bool:
    """Whether a text is a label in DCML's syntax."""
    return bool(text) and _parts(_BEFORE_ALTERNATIVE.split(text)[0]) is not None


def names_home_key(text: str) -> bool:
    """Whether a text is a label that names the piece's key, as `Eb.I` does."""
    found = _parts(_BEFORE_ALTERNATIVE.split(text)[0])
    return bool(found and found["home"])


def names_any_key(text: str) -> bool:
    """Whether a text is a label that names the piece's key or a local one."""
    found = _parts(_BEFORE_ALTERNATIVE.split(text)[0])
    return bool(found and (found["home"] or found["local"]))


def dcml_subjects(text: str) -> list[str]:
    """Which of `harmony`, `cadence` and `phrase` a label speaks of."""
    found = _parts(_BEFORE_ALTERNATIVE.split(text)[0])
    groups = {"harmony": "chord", "cadence": "cadence", "phrase": "phrase"}
    return [subject for subject, group in groups.items() if found and found[group]]


@lru_cache(maxsize=8192)
def _parts(text: str) -> re.Match[str] | None:
    found = _LABEL.fullmatch(text)
    if found and found["chord"] not in (None, _NO_CHORD) and not split_numeral(found["chord"]):
        return None
    return found


def phrases_of(
    signs: Mapping[int, str], score: Score, endings: Sequence[Ending] = ()
) -> list[Segment]:
    """DCML marks a phrase's start and its structural end. It lasts until the next one starts.

    A phrase that ends in each of a repeat's `endings` is one, and arrives in the last.
    """
    phrases, opened = list[Segment](), 0
    for ticks, sign in signs.items():
        if sign[:1] in "}\\" and opened < ticks < score.duration_ticks:
            if left := next((x for x in endings if _ends_anew(x, opened, ticks)), None):
                opened = max((time for time in signs if time < left.fork_ticks), default=0)
                if phrases and phrases[-1].onset_ticks == opened:
                    phrases.pop()
                elif phrases and phrases[-1].onset_ticks > opened:
                    opened = left.offset_ticks
            if opened < ticks:
                phrases.append(Segment(opened, 0, "phrase", "", ticks))
        # An end without a start before it closes a phrase that began at the last end.
        opened = ticks
    ends = [phrase.onset_ticks for phrase in phrases[1:]] + [score.duration_ticks]
    spans = zip(phrases, ends, strict=False)
    return [replace(phrase, duration_ticks=end - phrase.onset_ticks) for phrase, end in spans]


def _ends_anew(left: Ending, opened: int, ticks: int) -> bool:
    """Whether a phrase that seems to start in an ending arrives in the place of the next one."""
    length = left.offset_ticks - left.onset_ticks
    starts_inside = left.onset_ticks <= opened < left.offset_ticks
    return left.goes_back and starts_inside and 0 <= ticks - left.offset_ticks <= length
