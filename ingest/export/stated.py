"""Putting figures, chord symbols and a melody's keys into a score file, and checking the first two.

What the file has and the layers say too stays byte for byte. What only shows an analysis is
marked as that, and takes the place of the same from an earlier export.
"""

from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from ingest.annotations.stated.layers import stated_layers
from ingest.building.stated import Stated, StatedFigures, StatedSymbol
from ingest.editing.editor import Movement
from ingest.editing.stated import Addition, NewKey, NewStack, NewSymbol
from ingest.export.labelling import Analysed, Written, checked_again, movement_indexes, opened
from ingest.notation.stacks import LINE_FIGURE, stacks_of
from ingest.results import in_measures
from scoregraph.model.analysis import Analysis, ChordSymbol, Figures, KeySpan, preferred
from scoregraph.model.harmony_as import DERIVED_TASKS
from scoregraph.model.score import Score
from scoregraph.model.stated import STATED_TASKS
from scoregraph.theory.pitch import class_name
from scoregraph.theory.symbols import parse_symbol, transposed_symbol

WRITTEN_TASKS = (*STATED_TASKS, *DERIVED_TASKS, "keys")
NAMES = {"figures": "figures", "symbols": "chord symbols"}

_FOUND: dict[str, type[Stated]] = {"figures": StatedFigures, "symbols": StatedSymbol}
_Stretch = tuple[int, int]


def with_stated(
    data: bytes, format_name: str, scores: Sequence[Analysed], *, rebuilt: bool = False
) -> Written:
    """An unpacked file with the layers of `WRITTEN_TASKS` of some of its scores.

    A `rebuilt` file has one score, whose notes need not read back as the very same.
    """
    if not any(layer.task in WRITTEN_TASKS for _, layers in scores for layer in layers):
        return Written(data)
    editor, movements = opened(data, format_name)
    indexes = [0] if rebuilt else movement_indexes([score for score, _ in scores], movements)
    plans = {index: _Plan(*analysed) for index, analysed in zip(indexes, scores, strict=True)}
    for is_last in (False, True):
        changed = [plan.apply(editor.change_stated, movements[i]) for i, plan in plans.items()]
        if not any(changed):
            return Written(data)
        written = editor.data()
        again = checked_again(written, format_name, movements)
        # What does not read back may depend on its neighbours, or on its staff's transposition.
        lessons = [plan.learn_from(again[index]) for index, plan in plans.items()]
        if is_last or not any(lessons):
            break
        editor, movements = opened(data, format_name)
    warnings = [
        (f"Score {index + 1}: " if len(plans) > 1 else "") + text
        for index, plan in plans.items()
        for text in plan.warnings(movements[index].score)
    ]
    return Written(written, tuple(warnings))


@dataclass
class _Plan:
    """The changes to one movement. All times that it keeps are in that movement's ticks."""

    score: Score
    all_layers: Sequence[Analysis]
    _grid: int = 0
    _lost: dict[str, list[int]] = field(default_factory=dict)
    """For each task, the times of what did not read back."""
    _replaced: dict[str, list[int]] = field(default_factory=dict)
    _has_lyrics: bool = False
    """Whether figures are corrected that the file has as lyrics."""
    _beside: set[str] = field(default_factory=set)
    _transpositions: dict[tuple[int, bool], int] = field(default_factory=dict)
    """Of the staff of the symbol at each time, derived or not."""

    @cached_property
    def _layers(self) -> dict[str, Analysis]:
        return {layer.task: layer for layer in preferred(self.all_layers)}

    def apply(
        self,
        change: Callable[[Movement, Sequence[Stated], Sequence[Addition]], None],
        movement: Movement,
    ) -> bool:
        """Tells whether there was anything to change."""
        self._grid = movement.score.ticks_per_quarter
        removed, added = list[Stated](), list[Addition]()
        timed = movement.draft.timed_stated(movement.score)
        for task, kind in _FOUND.items():
            found = [(ticks, x) for ticks, x in timed if isinstance(x, kind)]
            own = [(ticks, x) for ticks, x in found if not x.derived]
            if layer := self._layers.get(task):
                stretches = self._stretches(movement, layer)
                gone = [(ticks, x) for ticks, x in own if _within(ticks, stretches)]
                new = self._additions(layer, self._own_place(movement, layer, own))
                removed += [x for _, x in gone]
                added += [x for x in new if _within(x.ticks, stretches)]
                self._replaced[task] = [ticks for ticks, _ in gone]
                self._has_lyrics |= bool(stretches and not own and _layer_in(movement, task).items)
            if derived := self._layers.get(f"harmony_as_{task}"):
                beside = bool(layer.items if layer else own)
                if beside:
                    self._beside.add(task)
                place = movement.bottom if task == "figures" else movement.top
                removed += [x for _, x in found if x.derived]
                added += [replace(x, beside=beside) for x in self._additions(derived, place)]
        if keys := self._layers.get("keys"):
            added += self._additions(keys, movement.bottom)
        if removed or added:
            change(movement, removed, sorted(added, key=lambda x: x.ticks))
        return bool(removed or added)

    def learn_from(self, written: Movement) -> bool:
        """Compare the changed movement with the layers. Tells whether it falls short."""
        known = dict(self._transpositions)
        for ticks, found in written.draft.timed_stated(written.score):
            if isinstance(found, StatedSymbol) and found.transposition:
                self._transpositions[ticks, found.derived] = found.transposition
        for task in (task for task in STATED_TASKS if task in self._layers):
            wanted = self._said(self.score, self._layers[task], _sound)
            read = self._said(written.score, _layer_in(written, task), _sound)
            self._lost[task] = sorted({start for start, _, _ in wanted ^ read})
        return any(self._lost.values()) or known != self._transpositions

    def warnings(self, score: Score) -> Iterator[str]:
        """What the reader of the file should know."""

        def where(times: Sequence[int]) -> str:
            return in_measures(score.measure_at(ticks).number for ticks in times)

        if self._has_lyrics:
            yield "The file's figures are lyrics. They stay, beside the corrected figured bass."
        for task, name in NAMES.items():
            if times := self._replaced.get(task):
                yield f"The file's {name} are corrected in this copy ({where(times)})."
            if task in self._beside:
                yield f"The score's own {name} stay, and those of the analysis stand beside them."
            if times := self._lost.get(task):
                yield f"Some {name} cannot be written in full in this format ({where(times)})."

    def _ticks(self, ticks: int, score: Score | None = None) -> int:
        return round(ticks * self._grid / (score or self.score).ticks_per_quarter)

    def _said(
        self, score: Score, layer: Analysis, wording: Callable[[str], Hashable]
    ) -> set[tuple[int, int, Hashable]]:
        """The start of each item, that of its last bass note, and what it says."""
        said = set[tuple[int, int, Hashable]]()
        for item in layer.items:
            if isinstance(item, ChordSymbol):
                start = self._ticks(item.onset_ticks, score)
                said.add((start, start, wording(item.text)))
            elif isinstance(item, Figures) and item.figures:
                last = max([item.onset_ticks, *score.notes.onset_ticks[list(item.notes[1:])]])
                start = self._ticks(item.onset_ticks, score)
                said.add((start, self._ticks(int(last), score), item.figures))
        return said

    def _stretches(self, movement: Movement, layer: Analysis) -> list[_Stretch]:
        """Where the file's signs give way to the layer's."""
        score, old = movement.score, _layer_in(movement, layer.task)
        different = self._said(self.score, layer, str) ^ self._said(score, old, str)
        stretches = [(start, last + 1) for start, last, _ in different]
        measures = map(score.measure_at, self._lost.get(layer.task, ()))
        stretches += [(measure.onset_ticks, measure.offset_ticks) for measure in measures]
        # The stacks of one bass note, and those that a line joins, are written as one.
        units = [*self._units(self.score, layer), *self._units(score, old)]
        merged = _merged([*stretches, *units])
        starts = [start for start, _ in merged]
        return sorted({merged[bisect_right(starts, start) - 1] for start, _ in stretches})

    def _units(self, score: Score, layer: Analysis) -> Iterator[_Stretch]:
        for item in layer.of(Figures):
            onsets = score.notes.onset_ticks[list(item.notes)].tolist()
            # One with a held figure reaches back into the stack that its line comes from.
            own_start = item.onset_ticks - 1 if item.held else item.onset_ticks
            start = min([own_start, *onsets])
            yield self._ticks(start, score), self._ticks(item.offset_ticks, score)

    def _own_place(
        self, movement: Movement, layer: Analysis, own: Sequence[tuple[int, Stated]]
    ) -> tuple[int, int]:
        """Where the file has most of them, or else at the bass notes or above the music."""
        notes = self.score.notes
        basses = (note for item in layer.of(Figures) for note in item.notes)
        places = [x.place for _, x in own] or [
            (int(notes.part[x]), int(notes.staff[x])) for x in basses
        ]
        usual = movement.bottom if layer.task == "figures" else movement.top
        return Counter(places).most_common(1)[0][0] if places else usual

    def _additions(self, layer: Analysis, place: tuple[int, int]) -> Iterator[Addition]:
        derived = layer.task not in STATED_TASKS
        for position, new in (*self._stacks(layer, place), *self._words(layer, place, derived)):
            predicted = layer.source_of(layer.items[position]) == "model"
            yield replace(new, derived=derived, predicted=predicted)

    def _stacks(self, layer: Analysis, place: tuple[int, int]) -> Iterator[tuple[int, Addition]]:
        items = layer.of(Figures)
        stacks = stacks_of(self.score, items)
        last_notes = {stack.position: stack.ticks for stack in stacks}
        for stack, following in zip(stacks, [*stacks[1:], None], strict=False):
            lines = following.rows if following and following.ticks == stack.until_ticks else ()
            new = NewStack(
                ticks=self._ticks(stack.ticks),
                place=place,
                rows=stack.rows,
                until_ticks=self._ticks(stack.until_ticks),
                goes_on=tuple(lines[i : i + 1] == (LINE_FIGURE,) for i in range(len(stack.rows))),
                continues=stack.continues,
                last_note_ticks=self._ticks(last_notes[stack.position]),
                end_ticks=self._ticks(items[stack.position].offset_ticks),
            )
            yield stack.position, new

    def _words(
        self, layer: Analysis, place: tuple[int, int], derived: bool
    ) -> Iterator[tuple[int, Addition]]:
        for position, item in enumerate(layer.items):
            if isinstance(item, ChordSymbol):
                ticks = self._ticks(item.onset_ticks)
                text = transposed_symbol(item.text, -self._transpositions.get((ticks, derived), 0))
                yield position, NewSymbol(ticks=ticks, place=place, text=text)
            elif isinstance(item, KeySpan):
                name = f"{class_name(item.key.tonic)} {'minor' if item.key.minor else 'major'}"
                yield position, NewKey(ticks=self._ticks(item.onset_ticks), place=place, text=name)


def _layer_in(movement: Movement, task: str) -> Analysis:
    layers = stated_layers(movement.draft, movement.score).layers
    return next((x for x in layers if x.task == task), Analysis(task, "annotation", ()))


def _sound(text: str) -> Hashable:
    """Some formats have their own spelling of a chord symbol."""
    symbol = parse_symbol(text)
    return symbol and (symbol.root, symbol.bass, frozenset(symbol.tones))


def _merged(stretches: Sequence[_Stretch]) -> list[_Stretch]:
    """Those that overlap as one."""
    merged: list[_Stretch] = []
    for start, end in sorted(stretches):
        if merged and start < merged[-1][1]:
            merged[-1] = (merged[-1][0], max(merged[-1][1], end))
        else:
            merged.append((start, end))
    return merged


def _within(ticks: int, stretches: Sequence[_Stretch]) -> bool:
    """The stretches are sorted, and do not overlap."""
    index = bisect_right(stretches, ticks, key=lambda stretch: stretch[0])
    return bool(index) and ticks < stretches[index - 1][1]
