"""A key that a person has set, over whatever chords stand there."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from scoregraph.model.analysis import Harmony, Item, Origin
from scoregraph.model.harmonies import in_key, with_harmony


def with_keys_of(
    harmonies: list[Harmony], keyed: Sequence[Item], checkers: Collection[Origin | None]
) -> list[Harmony]:
    """The harmonies, each named in the key of the `keyed` one that lies over it.

    A model's chord stays the model's. A person's becomes the correction of whoever has set the key,
    unless it is by one of the `checkers`, who have seen it in that key.
    """
    for setting in (item for item in keyed if isinstance(item, Harmony)):
        key, setter = setting.chord.key, setting.origin.author if setting.origin else None
        start, end = setting.onset_ticks, setting.offset_ticks
        for old in [x for x in harmonies if x.offset_ticks > start and x.onset_ticks < end]:
            origin = old.origin or Origin("correction")
            if origin.source == "model":
                origin = replace(origin, author=setter)
            elif old.chord.key == key:
                continue
            elif origin not in checkers:
                origin = Origin("correction", setter)
            onset = max(old.onset_ticks, start)
            length = min(old.offset_ticks, end) - onset
            named = old if old.chord.key == key else in_key(old, key)
            new = replace(named, onset_ticks=onset, duration_ticks=length, origin=origin)
            harmonies = with_harmony(harmonies, new)
    return harmonies
