"""The tempos at which a score is played, from its tempo marks."""

from ingest.tempo.words import change_in, usual_tempo, words_of
from scoregraph.model.score import Score

_STEP = 1.15
"""What "più mosso" does to a tempo, and "meno mosso" undoes."""


def tempo_changes(score: Score) -> list[tuple[int, float]]:
    """Ticks and quarters a minute, in written order. Before the first, no tempo is known.

    A heading without a number has the tempo that it had before, or else its usual one. A passing
    word, such as "rit." or "sostenuto" in lower case, changes nothing unless it has a number.
    """
    changes: list[tuple[int, float]] = []
    by_heading: dict[str, float] = {}
    first = steady = 0.0
    for mark in (mark for mark in score.marks if mark.kind == "tempo"):
        change, words = change_in(mark.text), words_of(mark.text)
        is_heading = change is None and (words[:1].isupper() or not changes)
        relative = {
            "first": first, "steady": steady, "faster": steady * _STEP, "slower": steady / _STEP,
        }  # fmt: skip
        rate = mark.quarters_per_minute or relative.get(change or "")
        if not rate and is_heading:
            meter = score.measure_at(mark.onset_ticks).meter
            rate = by_heading.get(words) or usual_tempo(words, meter)
        if not rate:
            continue
        changes.append((mark.onset_ticks, rate))
        # A word over the upbeat and a number in the next measure are one mark.
        if not first or mark.onset_ticks <= score.measures[0].offset_ticks:
            first = rate
        if change != "gradual" and (mark.text or rate == first):
            steady = rate
        if is_heading and words:
            by_heading[words] = rate
    return changes
