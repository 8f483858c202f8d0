"""Telling whether two scores are nearly the same music, or the same with other words."""

import zlib

import numpy as np

from scoregraph.model.score import Score

SKETCH_SIZE = 48


def sketch(score: Score) -> list[int]:
    """The lowest hashes of its runs of three chords. Scores that are alike share most of them."""
    notes = score.notes
    starts = np.flatnonzero(np.diff(notes.onset_ticks, prepend=-1))
    pitches, borders = notes.midi.astype(np.uint8).tobytes(), [*starts.tolist(), len(notes)]
    runs = zip(borders, borders[min(3, len(starts)) :], strict=False)
    return sorted({zlib.crc32(pitches[first:last]) for first, last in runs})[:SKETCH_SIZE]


def adds_words(score: Score, known: Score, *, same_format: bool) -> bool:
    """Whether a score with the notes of a `known` one says something that the known one does not.

    That is other lyrics or measure numbers. Formats differ in the signs that they hold, so other
    dynamics, fermatas, articulations, endings and names of parts count only within one format.
    """

    def marks(piece: Score, *kinds: str) -> set[tuple[object, ...]]:
        return {(m.kind, m.onset_ticks, m.text, m.verse) for m in piece.marks if m.kind in kinds}

    def signs(piece: Score) -> object:
        endings = [measure.ending for measure in piece.measures]
        return marks(piece, "lyric", "dynamic", "fermata", "articulation"), endings, piece.parts

    if [m.number for m in score.measures] != [m.number for m in known.measures]:
        return True
    if same_format:
        return signs(score) != signs(known)
    return marks(score, "lyric") not in (set(), marks(known, "lyric"))
