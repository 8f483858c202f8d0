"""Signs that stand for the music of an earlier measure or beat, written out as notes."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ingest.building.draft import Draft, Head, Sign, Time

_NO_SOURCE = "A repeat sign that has nothing before it is left empty"


@dataclass(slots=True)
class Repeat:
    """One measure or one beat of a staff that is to sound like an earlier one."""

    bar: int
    place: tuple[int, int]
    """Part and staff."""
    measures: int = 0
    """How far back the measure is that it repeats."""
    position: Time = 0
    length: Time = 0
    """Without `measures`, it repeats so much of the time before its position."""
    voice: int | None = None
    """`None` for all voices of the staff."""


def write_out_repeats(draft: Draft, repeats: Sequence[Repeat]) -> None:
    """The copies take the place of rests. A voice that has notes of its own there keeps them."""
    if not repeats:
        return
    writer = _Writer(draft)
    for repeat in sorted(repeats, key=lambda repeat: (repeat.bar, repeat.position)):
        if repeat.bar < len(draft.bars):
            writer.write(repeat)
            draft.check_size(repeat.bar)
    draft.signs = [sign for sign in draft.signs if id(sign) not in writer.replaced]


class _Writer:
    def __init__(self, draft: Draft) -> None:
        self.replaced: set[int] = set()
        """The `id` of each rest that only held the place for a copy."""
        self._draft, self._starts = draft, draft.starts()
        self._heads: dict[tuple[int, int, int], list[int]] = defaultdict(list)
        self._rests: dict[tuple[int, int, int], list[Sign]] = defaultdict(list)
        """Both by measure, part and staff."""
        self._articulations: dict[int | None, list[Sign]] = defaultdict(list)
        for index, head in enumerate(draft.heads):
            self._heads[head.bar, head.part, head.staff].append(index)
        for sign in draft.signs:
            if sign.kind == "rest":
                self._rests[sign.bar, *sign.place[:2]].append(sign)
            elif sign.kind == "articulation":
                self._articulations[sign.head].append(sign)

    def write(self, repeat: Repeat) -> None:
        heads, starts, bar = self._draft.heads, self._starts, repeat.bar
        start, end = starts[bar] + repeat.position, starts[bar + 1]
        if repeat.measures:
            sources, shift = [bar - repeat.measures], start - starts[max(bar - repeat.measures, 0)]
        else:
            sources, shift, end = [bar - 1, bar], repeat.length, min(end, start + repeat.length)
        if repeat.measures > bar or shift > start:
            self._draft.remark(_NO_SOURCE, bar)
            return
        own = (heads[index] for index in self._heads[bar, *repeat.place])
        busy = {head.voice for head in own if start <= self._time(head) < end}

        def is_repeated(voice: int, time: Time) -> bool:
            return start <= time < end and voice not in busy and repeat.voice in (None, voice)

        for rest in self._rests[bar, *repeat.place]:
            if is_repeated(rest.place[2], self._time(rest)):
                self.replaced.add(id(rest))
        for source in sources:
            for index in list(self._heads[source, *repeat.place]):
                if is_repeated(heads[index].voice, time := self._time(heads[index]) + shift):
                    self._copy_head(index, bar, time - starts[bar])
            for rest in list(self._rests[source, *repeat.place]):
                time = self._time(rest) + shift
                if id(rest) not in self.replaced and is_repeated(rest.place[2], time):
                    copy = replace(rest, bar=bar, position=time - starts[bar])
                    self._draft.signs.append(copy)
                    self._rests[bar, *repeat.place].append(copy)

    def _time(self, item: Head | Sign) -> Time:
        return self._starts[item.bar] + item.position

    def _copy_head(self, index: int, bar: int, position: Time) -> None:
        draft, new = self._draft, len(self._draft.heads)
        head = replace(draft.heads[index], bar=bar, position=position)
        draft.heads.append(head)
        self._heads[bar, head.part, head.staff].append(new)
        for sign in self._articulations.get(index, ()):
            draft.signs.append(replace(sign, bar=bar, position=position, head=new))
            self._articulations[new].append(draft.signs[-1])
