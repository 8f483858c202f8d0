"""What a model went by, in a musician's words: its features merged into reasons, and its notes."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

from scoregraph.model.clock import clock_times, seconds_at
from scoregraph.model.score import Score

_REASONS = {
    "the intervals over the bass": r"semitones over the bass|interval class|a fourth over the bass",
    "the kind of chord": r"triad|dominant seventh",
    "the voice leading": r"resolves|falls to it|came before|repeats a note",
    "the motion of the bass": r"^bass ",
    "the motion of the top voice": r"^top note ",
    "the bass note": r"lowest note|of the bass",
    "the top note": r"highest note|of the top note|on top",
    "the rests": r"\brest\b",
    "the place in the piece": r"near the|^last onset",
    "the metre": r"beats to the bar|compound time|length of the beat",
    "the place in the bar": r"^(ends )?on |middle of the bar|^place in the",
    "the note lengths": r"duration|lasts|grace note|^time |to the next onset",
    "the number and spacing of the voices": r"^notes |unison|^distance",
    "the register": r"^height$",
}
"""The first that a feature's name matches is its reason."""
MEANINGS = {
    "the intervals over the bass": "which intervals sound together",
    "the kind of chord": "whether a triad or a dominant seventh sounds",
    "the voice leading": "whether notes resolve by step or are repeated",
    "the motion of the bass": "whether it rises or falls, by step or by leap",
    "the motion of the top voice": "whether it rises or falls",
    "the bass note": "which notes are the lowest, and how low they lie",
    "the top note": "which notes are the highest, and how they stand to the bass",
    "the rests": "where a voice or the whole music breaks off",
    "the place in the piece": "how near its start or its end",
    "the metre": "the number and the length of the beats",
    "the place in the bar": "on which beats notes start and end",
    "the note lengths": "long and short notes, and how fast they follow",
    "the number and spacing of the voices": "how full the chords are, and how open",
    "the register": "how high or low the notes lie",
}
_NAMED_REASONS, _NAMED_NOTES = 3, 4
_SLIGHT = 0.1
"""A reason with less than this share of the strongest one's importance is not worth a word."""


def merged_reasons(features: Iterable[tuple[str, float]]) -> list[tuple[str, float]]:
    """Reasons with their summed importance, from the strongest for to the strongest against.

    >>> merged_reasons([("note: on a beat", 0.25), ("onset: on the downbeat", 0.5)])
    [('the place in the bar', 0.75)]
    """
    sums: defaultdict[str, float] = defaultdict(float)
    for name, importance in features:
        sums[reason_of(name.split(": ", 1)[-1])] += importance
    return sorted(((name, round(total, 4)) for name, total in sums.items()), key=lambda x: -x[1])


def reason_of(feature: str) -> str:
    """A feature that is like no other is its own reason."""
    return next((name for name, like in _REASONS.items() if re.search(like, feature)), feature)


def weighty(reasons: Sequence[tuple[str, float]]) -> list[tuple[str, float]]:
    """Without those that hardly count beside the strongest."""
    strongest = max((abs(importance) for _, importance in reasons), default=0.0)
    return [reason for reason in reasons if abs(reason[1]) > _SLIGHT * strongest]


def reasons_in_words(reasons: Sequence[tuple[str, float]]) -> str:
    """The strongest for a label and against it. The pitches themselves are none of the reasons.

    >>> reasons_in_words([("the rests", 0.5), ("the metre", 0.2), ("the register", -0.1)])
    'Apart from the pitches, the rests counted most for it, then the metre. The register counted \
against it.'
    """
    ranked = sorted(weighty(reasons), key=lambda reason: -abs(reason[1]))
    helping = [name for name, importance in ranked if importance > 0][:_NAMED_REASONS]
    hindering = [name for name, importance in ranked if importance < 0][:_NAMED_REASONS]
    words = "Apart from the pitches, nothing counted much for it."
    if helping:
        then = f", then {_listed(helping[1:])}" if helping[1:] else ""
        words = f"Apart from the pitches, {helping[0]} counted most for it{then}."
    return f"{words} {_listed(hindering).capitalize()} counted against it." if hindering else words


def notes_in_words(score: Score, notes: Sequence[tuple[int, float]]) -> str:
    """Names those that counted most for a label. `notes` are positions with their importance."""
    ranked = sorted(notes, key=lambda note: -note[1])
    chosen = sorted(note for note, importance in ranked[:_NAMED_NOTES] if importance > 0)
    if not chosen:
        return "No single note counted for it."
    places, names = score.locate(score.notes.onset_ticks), score.notes.names()
    by_place: defaultdict[str, list[str]] = defaultdict(list)
    for note in chosen:
        name = names[note].replace("#", "♯").replace("b", "♭")
        if score.notes.onset_seconds is None:
            beat, number = places.beat[note], score.measures[places.measure_index[note]].number
            when = f"{'on' if beat == int(beat) else 'after'} beat {int(beat)}"
            by_place[f"of m. {number}"].append(f"{name} {when}")
        else:
            time = clock_times(seconds_at(score, [int(score.notes.onset_ticks[note])]))
            by_place[f"at {time}"].append(name)
    named = "; ".join(f"{_listed(own)} {place}" for place, own in by_place.items())
    subject = "notes that counted most are" if chosen[1:] else "note that counted most is"
    return f"The {subject} {named}."


def _listed(names: Sequence[str]) -> str:
    return f"{', '.join(names[:-1])} and {names[-1]}" if names[1:] else names[0]
