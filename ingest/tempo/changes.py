"""The tempos at which a score is played, from its tempo marks."""

from ingest.tempo.words import usual_tempo
from scoregraph.model.score import Score


def tempo_changes(score: Score) -> list[tuple[int, float]]:
    """Ticks and quarters a minute, in written order. Before the first, no tempo is known."""
    changes: list[tuple[int, float]] = []
    for mark in (mark for mark in score.marks if mark.kind == "tempo"):
        meter = score.measure_at(mark.onset_ticks).meter
        if rate := mark.quarters_per_minute or usual_tempo(mark.text, meter):
            changes.append((mark.onset_ticks, rate))
    return changes
