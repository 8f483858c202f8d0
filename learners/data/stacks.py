"""What figures say of the chord over one bass note, and which of its tones only decorate it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from learners.data.sounding import Sounding
from scoregraph.model.notes import Note
from scoregraph.model.ranges import TimeRange
from scoregraph.model.score import Score
from scoregraph.theory.figured_bass import (
    AUGMENTED_FIFTH,
    FIFTH,
    MAJOR_THIRD,
    MINOR_THIRD,
    completed,
    figure_tone,
    simple_interval,
    split_figure,
    step_above,
)

_SEVENTH_CHORDS = ({1, 3, 5, 7}, {1, 3, 5, 6}, {1, 3, 4, 6}, {1, 2, 4, 6})
"""In each inversion, as intervals over the bass. Each holds a triad."""


@dataclass(frozen=True)
class Stack:
    """What is played over one bass note, until the figures change."""

    onset_ticks: int
    offset_ticks: int
    bass: Note
    figures: tuple[str, ...]
    """Those that the score has here, or that still hold. A bare bass note has none."""
    tones: Mapping[int, int]
    """The pitch class at each interval above the bass, implied ones too."""
    held_until: int
    """The end of the bass notes that pass under it."""
    suspensions: tuple[int, ...] = ()
    """The intervals that stand in for the one below them."""
    resolutions: tuple[int, ...] = ()
    """The pitch classes to which they fall, where the next stack on the same bass has them."""
    ornaments: tuple[int, ...] = ()
    """The intervals that may belong to the chord, or only decorate it."""

    @property
    def chord_tones(self) -> list[int]:
        """Those that the chord has, if the implied ones are right."""
        return [self.bass.tpc, *self._firm(self.tones), *self.resolutions]

    @property
    def stated_tones(self) -> list[int]:
        """Those of the chord's tones that the figures name, with the bass that bears them."""
        named = self._firm(split_figure(figure)[1] for figure in self.figures)
        if not self.figures or not self.is_chord:
            return named
        return [self.bass.tpc, *named, *self.resolutions]

    @property
    def possible_tones(self) -> list[int]:
        """Either third, since its sign is often left out, and the fifth beside an ornament."""
        has_third = 3 in self.tones or 4 in self.suspensions
        above = [MINOR_THIRD, MAJOR_THIRD] if has_third else []
        return [self.bass.tpc + x for x in ([*above, FIFTH] if self.ornaments else above)]

    @cached_property
    def is_chord(self) -> bool:
        """Whether its bass is a tone of the chord, and not held or passing under it as in 5/2."""
        resolved = (x - 1 if x in self.suspensions else x for x in self.tones)
        steps = {1, *(simple_interval(x) for x in resolved if x not in self.ornaments)}
        return any(steps <= chord for chord in _SEVENTH_CHORDS)

    def _firm(self, intervals: Iterable[int]) -> list[int]:
        loose = (*self.suspensions, *self.ornaments)
        return [self.tones[x] for x in intervals if x in self.tones and x not in loose]


def stack_of(
    score: Score, sounding: Sounding, span: TimeRange, bass: Note, figures: Sequence[str]
) -> Stack:
    """A written note knows better than the key signature, and than a figure's loose sign."""
    spellings = {step_above(bass.tpc, x.tpc): x.tpc for x in reversed(sounding.during(*span))}
    sung = {step_above(bass.tpc, note.tpc) for note in sounding.at(span[0])}
    fifths = score.measure_at(span[0]).fifths
    # A sixth is often left unfigured where a voice has it, and over a leading note.
    has_no_fifth = figure_tone("5", bass.tpc, fifths) != bass.tpc + FIFTH and 5 not in spellings
    wants_sixth = (6 in sung and 5 not in sung) or (has_no_fifth and not figures)
    leaves_room = all(split_figure(figure)[1] not in (5, 6, 7, 9) for figure in figures)
    tones = {}
    for figure in completed([*figures, "6"] if wants_sixth and leaves_room else figures):
        interval = split_figure(figure)[1]
        signed = figure_tone(figure, bass.tpc, fifths)
        tones[interval] = spellings.get(simple_interval(interval), signed)
    return Stack(*span, bass, tuple(figures), tones, held_until=span[1])


def with_voice_leading(score: Score, stacks: Sequence[Stack]) -> list[Stack]:
    """Each with what its neighbours on the same bass tell of it."""
    found = []
    for earlier, stack, later in zip([None, *stacks], stacks, [*stacks[1:], None], strict=False):
        before, after = _on_same_bass(stack, earlier), _on_same_bass(stack, later)
        is_beside_fifth = any(5 in tones and 6 not in tones for tones in (before, after))
        ornaments = (6,) if is_beside_fifth and _may_be_ornament(score, stack) else ()
        found.append(_with_suspensions(replace(stack, ornaments=ornaments), after))
    return found


def _on_same_bass(stack: Stack, other: Stack | None) -> Mapping[int, int]:
    """The tones of the other stack, if it touches this one and has its bass."""
    if other is None or other.bass.tpc != stack.bass.tpc:
        return {}
    meet = stack.offset_ticks == other.onset_ticks or other.offset_ticks == stack.onset_ticks
    return other.tones if meet else {}


def _may_be_ornament(score: Score, stack: Stack) -> bool:
    """Whether it is a sixth chord that is shorter than a beat, or an augmented triad."""
    if 6 not in stack.tones or stack.tones.keys() & {2, 4, 5}:
        return False
    beat = score.measure_at(stack.onset_ticks).meter.beat_quarters
    is_brief = score.quarters(stack.offset_ticks - stack.onset_ticks) < beat
    return is_brief or stack.tones.get(3, 0) - stack.tones[6] == AUGMENTED_FIFTH


def _with_suspensions(stack: Stack, later: Mapping[int, int]) -> Stack:
    """A ninth, a fourth beside the fifth, and a seventh that falls to the sixth.

    `later` are the tones of the next stack on the same bass.
    """
    tones = dict(stack.tones)
    falls_to_sixth = 6 in later and 7 not in later and not tones.keys() & {2, 4, 6}
    # Over a major third, a minor sixth is no goal: the seventh is a dominant's.
    is_dominant = falls_to_sixth and tones.get(3, 0) - later[6] == AUGMENTED_FIFTH
    is_suspended = {
        9: True,
        7: falls_to_sixth and not is_dominant,
        4: 5 in tones and not tones.keys() & {2, 3},
    }
    suspensions = tuple(interval for interval in tones if is_suspended.get(interval))
    if 7 in suspensions and 5 not in later:
        tones.pop(5, None)
    resolutions = tuple(later[x - 1] for x in suspensions if x - 1 in later)
    return replace(stack, tones=tones, suspensions=suspensions, resolutions=resolutions)
