"""Leading notes that do not rise, and sevenths that do not fall."""

from collections.abc import Iterator
from itertools import pairwise

from learners.tasks.patterns.music import Music
from scoregraph.model.analysis import Harmony, Pattern
from scoregraph.theory.chords import AUGMENTED_SIXTHS

FAMILY = "part-writing"
KINDS = {
    "unresolved leading note": "A dominant goes to its tonic, but its leading note does not rise.",
    "unresolved seventh": "The seventh of a chord neither falls by step nor stays.",
}

INNER_VOICE = "in an inner voice"


def unresolved_notes(music: Music) -> Iterator[Pattern]:
    """Judged by the last sound of one chord and the way that its voice takes in the next."""
    if not music.voices.given:
        return
    for earlier, later in pairwise(music.harmonies):
        chord, tones = earlier.chord, earlier.chord.tones
        ends = music.phrase_ends_between(earlier.onset_ticks, later.onset_ticks)
        if ends or chord.root == later.chord.root or earlier.offset_ticks < later.onset_ticks:
            continue
        tonic = chord.tonicized_key.tonic
        dominant = chord.root in (tonic + 1, tonic + 5) and tonic + 5 in tones
        if dominant and later.chord.root == tonic:
            yield from _unresolved(music, "unresolved leading note", tonic + 5, 1, later)
        if len(tones) > 3 and chord.quality not in AUGMENTED_SIXTHS:
            yield from _unresolved(music, "unresolved seventh", tones[3], -1, later)


def _unresolved(music: Music, kind: str, tpc: int, way: int, later: Harmony) -> Iterator[Pattern]:
    """A note that the next chord has too may wait."""
    notes, at = music.notes, music.slice_before(later.onset_ticks)
    sure = later.confidence or 1.0
    for note in music.sounding_in(at):
        if music.voices.voice[note] < 0 or notes.tpc[note] != tpc or tpc in later.chord.tones:
            continue
        path, goal = [], int(music.voices.after[note])
        while goal >= 0 and notes.onset_ticks[goal] < later.offset_ticks:
            path.append(goal)
            goal = int(music.voices.after[goal])
        if not path or music.heights[note] + way in music.heights[path]:
            continue
        start, voice = int(notes.onset_ticks[note]), music.voices.names[music.voices.voice[note]]
        detail = "" if note in (music.highest[at], music.lowest[at]) else INNER_VOICE
        length = int(notes.offset_ticks[path[0]]) - start
        yield Pattern(kind, start, length, (note, path[0]), (voice, voice), detail, sure)
