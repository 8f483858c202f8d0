"""Part-writing against music21's `VoiceLeadingQuartet`, with a cause for every difference."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise
from pathlib import Path

import music21
from music21.note import Note
from music21.voiceLeading import VoiceLeadingQuartet

from scoregraph.model.analysis import Pattern
from scoregraph.model.score import Score

KINDS = ("parallel fifths", "parallel octaves", "hidden fifths", "hidden octaves", "crossing")
UNEXPLAINED = "unexplained"

Sound = tuple[float, int]
"""A note, as its onset in quarters and its pitch."""


@dataclass(frozen=True)
class Motion:
    """Two voices from one sound to the next, as music21 reads them."""

    quartet: VoiceLeadingQuartet
    before: frozenset[Sound]
    after: frozenset[Sound]
    outer: bool
    """Whether they have the highest and the lowest note both times."""

    @property
    def sounds(self) -> frozenset[Sound]:
        return self.before | self.after


def voice_leading_counts(path: Path, score: Score, found: Sequence[Pattern]) -> Counter[str]:
    """Counts `KIND hits`, `found` and `true`, and `KIND: CAUSE` for each difference."""

    def sounds(pattern: Pattern) -> frozenset[Sound]:
        onsets, pitches = score.notes.onset_ticks, score.notes.midi
        return frozenset((score.quarters(onsets[x]), int(pitches[x])) for x in pattern.notes)

    motions, counts = list(_motions(path)), Counter[str]()
    doubled = [
        (score.quarters(x.onset_ticks), score.quarters(x.offset_ticks))
        for x in found
        if x.kind == "doubling"
    ]
    for kind in KINDS:
        ours = [sounds(pattern) for pattern in found if pattern.kind == kind]
        theirs = [motion for motion in motions if _has(motion.quartet, kind)]
        for own in ours:
            agrees = any(_is(own, motion, kind) for motion in theirs)
            counts.update([f"{kind} found", f"{kind} hits" if agrees else f"{kind}: only ours"])
        for motion in theirs:
            counts[f"{kind} true"] += 1
            if not any(_is(own, motion, kind) for own in ours):
                counts[f"{kind}: {_cause(motion, kind, doubled)}"] += 1
    return counts


def _is(own: frozenset[Sound], motion: Motion, kind: str) -> bool:
    """A crossing of ours is a whole stretch, and music21 reports the motions into and out of it."""
    if kind == "crossing":
        return motion.before <= own or motion.after <= own
    return own == motion.sounds


def _has(quartet: VoiceLeadingQuartet, kind: str) -> bool:
    tests = {
        "parallel fifths": quartet.parallelFifth,
        "parallel octaves": quartet.parallelUnisonOrOctave,
        "hidden fifths": quartet.hiddenFifth,
        "hidden octaves": quartet.hiddenOctave,
        "crossing": quartet.voiceCrossing,
    }
    return bool(tests[kind]())


def _cause(motion: Motion, kind: str, doubled: Sequence[tuple[float, float]]) -> str:
    """Why music21 has a motion that we have not."""
    quartet, arrival = motion.quartet, max(motion.after)[0]
    if kind.startswith("parallel") and quartet.contraryMotion():
        return "by contrary motion"
    if kind.startswith("parallel") and (quartet.obliqueMotion() or quartet.noMotion()):
        return "a voice stays"
    if kind == "parallel octaves" and any(start <= arrival < end for start, end in doubled):
        return "a doubling"
    if kind.startswith("hidden") and not motion.outer:
        return "not between the outer voices"
    if kind.startswith("hidden") and quartet.hIntervals[0].generic.undirected <= 2:
        return "the top voice steps"
    if (
        kind.startswith("hidden")
        and quartet.vIntervals[0].simpleName == quartet.vIntervals[1].simpleName
    ):
        return "parallels, with an octave between"
    return UNEXPLAINED


def _motions(path: Path) -> Iterator[Motion]:
    parts = [list(x.stripTies().flatten().notes) for x in music21.converter.parse(path).parts]

    def sounding(part: list[Note], time: float) -> Note | None:
        return next((x for x in part if x.offset <= time < x.offset + x.quarterLength), None)

    times = sorted({note.offset for part in parts for note in part})
    chords = {time: [sounding(part, time) for part in parts] for time in times}
    for upper, lower in combinations(range(len(parts)), 2):
        own = sorted({note.offset for note in parts[upper] + parts[lower]})
        for earlier, later in pairwise(own):
            notes = [chords[time][voice] for voice in (upper, lower) for time in (earlier, later)]
            if None in notes or any(x.offset + x.quarterLength < later for x in notes):
                continue
            pitches = [note.pitch.midi for note in notes]
            crossed = pitches[0] < pitches[2] or pitches[1] < pitches[3]
            # music21 is slow, and finds nothing unless voices cross or reach a fifth or an octave.
            if not crossed and (pitches[1] - pitches[3]) % 12 not in (0, 7):
                continue
            outer = all(_are_outer(chords[time], upper, lower) for time in (earlier, later))
            sounds = [(float(note.offset), note.pitch.midi) for note in notes]
            ends = frozenset(sounds[::2]), frozenset(sounds[1::2])
            yield Motion(VoiceLeadingQuartet(*notes), *ends, outer)


def _are_outer(chord: list[Note | None], upper: int, lower: int) -> bool:
    pitches = [note and note.pitch.midi for note in chord]
    sounding = [pitch for pitch in pitches if pitch]
    return (pitches[upper], pitches[lower]) == (max(sounding), min(sounding))
