"""The pattern that a person confirms, rejects or adds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from scoregraph.errors import InputError
from scoregraph.model.analysis import Harmony, Pattern
from scoregraph.model.patterns import OUTSIDE_KINDS
from scoregraph.model.score import Score

_RESOLVING = ("suspension", "retardation")


@dataclass(frozen=True)
class Wanted:
    """What the person has said of it. Times are ticks."""

    kind: str
    onset: int | None
    duration: int | None
    notes: tuple[int, ...]
    detail: str | None


def chosen_pattern(
    score: Score,
    standing: Sequence[Pattern],
    harmonies: Sequence[Harmony],
    wanted: Wanted,
    *,
    remove: bool,
) -> Pattern:
    """One that stands there and fits all that is said, or else a new one."""
    if wanted.onset is None and not wanted.notes:
        raise InputError("A pattern is named by its `kind`, with its `onset` or its `notes`.")
    fitting = [pattern for pattern in standing if _fits(pattern, wanted)]
    if len(fitting) > 1:
        raise InputError(f"{len(fitting)} patterns of that kind start there. Give the `notes`.")
    if remove and not fitting:
        raise InputError(f"No pattern of the kind {wanted.kind!r} stands there.")
    pattern = fitting[0] if fitting else _new(score, harmonies, wanted)
    detail = pattern.detail if wanted.detail is None else wanted.detail
    return replace(pattern, confidence=None, detail=detail)


def _fits(pattern: Pattern, wanted: Wanted) -> bool:
    # The note outside the chord is enough, without the one that it resolves to.
    notes = pattern.notes[: len(wanted.notes)] if wanted.kind in OUTSIDE_KINDS else pattern.notes
    has_onset = wanted.onset in (None, pattern.onset_ticks)
    has_duration = wanted.duration in (None, pattern.duration_ticks)
    has_notes = not wanted.notes or set(wanted.notes) == set(notes)
    return pattern.kind == wanted.kind and has_onset and has_duration and has_notes


def _new(score: Score, harmonies: Sequence[Harmony], wanted: Wanted) -> Pattern:
    notes, roles = wanted.notes, ("note",) * len(wanted.notes)
    if wanted.kind in OUTSIDE_KINDS:
        if not 0 < len(notes) <= (2 if wanted.kind in _RESOLVING else 1):
            raise InputError(f"Give the one note that is the {wanted.kind} in `notes`.")
        roles = ("dissonance", "resolution")[: len(notes)]
        start, end = _foreign_span(score, harmonies, notes[0])
    elif notes:
        start = int(score.notes.onset_ticks[list(notes)].min())
        end = int(score.notes.offset_ticks[list(notes)].max())
    elif wanted.onset is not None and wanted.duration is not None:
        start, end = wanted.onset, wanted.onset + wanted.duration
    else:
        raise InputError(
            f"No pattern of the kind {wanted.kind!r} starts there. To add one, give its `notes` or "
            "its `duration`."
        )
    start = start if wanted.onset is None else wanted.onset
    end = end if wanted.duration is None else start + wanted.duration
    return Pattern(wanted.kind, start, max(min(end, score.duration_ticks) - start, 1), notes, roles)


def _foreign_span(score: Score, harmonies: Sequence[Harmony], note: int) -> tuple[int, int]:
    """The note's time in the first chord that lacks it, or else all of its time."""
    start, end = int(score.notes.onset_ticks[note]), int(score.notes.offset_ticks[note])
    for harmony in harmonies:
        sounds = harmony.onset_ticks < end and harmony.offset_ticks > start
        if sounds and score.notes.tpc[note] not in harmony.chord.tones:
            return max(start, harmony.onset_ticks), min(end, harmony.offset_ticks)
    return start, end
