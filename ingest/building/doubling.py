"""Staves that only show the music of another staff again, as tablature does."""

from collections.abc import Sequence

from ingest.building.draft import Draft, Head

_SHARE = 0.9
"""Tablature may lack or add a few notes, such as those under a tie."""


def remove_doubling(draft: Draft, views: Sequence[tuple[int, int]]) -> None:
    """Take out the notes of those staves, by part and staff, that repeat what another one has."""
    for place in views:
        own = [i for i, head in enumerate(draft.heads) if (head.part, head.staff) == place]
        others = {_sound(head) for head in draft.heads if (head.part, head.staff) != place}
        doubled = [index for index in own if _sound(draft.heads[index]) in others]
        if doubled and len(doubled) >= _SHARE * len(own):
            what = "A tablature or linked staff that repeats another staff is left out"
            draft.remark(what, draft.heads[doubled[0]].bar)
            draft.remove_heads(set(doubled))
            draft.signs = [s for s in draft.signs if s.place[:2] != place or s.head is not None]


def _sound(head: Head) -> tuple[object, ...]:
    """Without the octave, since a guitar's notes are written above their sound."""
    return head.bar, head.position, head.midi % 12
