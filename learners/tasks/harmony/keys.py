"""Keys without chords, for a single melody."""

from collections.abc import Iterable
from itertools import groupby

from scoregraph.model.analysis import Harmony, KeySpan


def key_spans(harmonies: Iterable[Harmony]) -> list[KeySpan]:
    """The stretches in which the harmonies stay in one key."""
    spans = []
    for key, group in groupby(harmonies, key=lambda harmony: harmony.chord.key):
        own = list(group)
        spans.append(KeySpan(own[0].onset_ticks, own[-1].offset_ticks - own[0].onset_ticks, key))
    return spans
