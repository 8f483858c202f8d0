"""Telling whether two scores with the same notes have other words."""

from scoregraph.editions.signs import jumps_of
from scoregraph.model.score import Score


def adds_words(score: Score, known: Score, *, same_format: bool) -> bool:
    """Whether a score with the notes of a `known` one says something that the known one does not.

    That is other lyrics or measure numbers. Formats differ in the signs that they hold, so other
    dynamics, fermatas, articulations, endings, upbeats and names of parts count only within one
    format. So do other jumps, where both have some; a score that has none gains them.
    """

    def marks(piece: Score, *kinds: str) -> set[tuple[object, ...]]:
        return {(m.kind, m.onset_ticks, m.text, m.verse) for m in piece.marks if m.kind in kinds}

    def signs(piece: Score) -> object:
        endings = [(measure.ending, measure.lead_ticks) for measure in piece.measures]
        return marks(piece, "lyric", "dynamic", "fermata", "articulation"), endings, piece.parts

    if [m.number for m in score.measures] != [m.number for m in known.measures]:
        return True
    if same_format:
        jumps = jumps_of(score), jumps_of(known)
        return signs(score) != signs(known) or (all(jumps) and jumps[0] != jumps[1])
    return marks(score, "lyric") not in (set(), marks(known, "lyric"))
