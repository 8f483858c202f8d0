"""Two chords that alternate. Both sound through the whole tremolo, as in DCML's tables."""

from ingest.building.draft import Draft, Head, Time


def join_tremolos(draft: Draft) -> None:
    """Readers put the two chords one after the other, each with half of the time."""
    heads = draft.heads
    for index in [index for index, head in enumerate(heads) if head.opens_tremolo]:
        opening = heads[index]
        if not opening.opens_tremolo or not opening.duration:
            continue
        start, middle = opening.position, opening.position + opening.duration
        while index and _is_in_chord(heads[index - 1], opening, start):
            index -= 1
        first = _chord(heads, index, opening, start)
        second = _chord(heads, index + len(first), opening, middle)
        if second:
            length = opening.duration + second[0].duration
            for head in (*first, *second):
                head.position, head.duration, head.opens_tremolo = start, length, False


def _is_in_chord(head: Head, opening: Head, position: Time) -> bool:
    same_voice = (head.bar, head.part, head.voice) == (opening.bar, opening.part, opening.voice)
    return same_voice and head.position == position and head.duration > 0


def _chord(heads: list[Head], index: int, opening: Head, position: Time) -> list[Head]:
    """The heads from `index` on that are struck at a position in the voice of `opening`."""
    while index < len(heads) and not heads[index].duration:
        index += 1
    end = index
    while end < len(heads) and _is_in_chord(heads[end], opening, position):
        end += 1
    return heads[index:end]
