"""Which notes of a stored score are sought, when a person points at some and says "find this"."""

import re
from dataclasses import dataclass

import numpy as np

from graphstore.search.corpus import Corpus
from graphstore.search.digest import Digest
from graphstore.search.motifs import motif_names
from graphstore.search.query import Selection, Sought
from scoregraph.arrays import Ints
from scoregraph.errors import InputError
from scoregraph.graph import measure_range
from scoregraph.model.notes import note_id
from scoregraph.motifs.figure import FEWEST_NOTES, MOST_NOTES, Figure
from scoregraph.theory.pitch import note_name

_ACCOMPANYING = 1 / 3
"""A voice with more of its notes against the melody is another line. Else it takes that over."""


@dataclass(frozen=True, eq=False)
class Line:
    """The melody of a selection: one note at a time."""

    score: int
    notes: Ints
    figure: Figure
    motif: str | None
    remark: str
    """What was left out of the selection, as a sentence."""

    def described(self, corpus: Corpus) -> Sought:
        """As users read it."""
        listed, digest = corpus.scores[self.score], corpus.digests[self.score]
        onsets, offsets = _spans(digest, self.notes)
        start, end = int(onsets[0]), int(offsets.max())
        tpc, midi = (digest.column("note", name)[self.notes].tolist() for name in ("tpc", "midi"))
        return Sought(
            score_id=listed.id,
            title=listed.title,
            measure=corpus.measure(self.score, start),
            last_measure=corpus.measure(self.score, end - 1),
            onset=start / digest.grid,
            duration=(end - start) / digest.grid,
            notes=[*map(note_id, self.notes.tolist())],
            pitches=[*map(note_name, tpc, midi)],
            motif=self.motif,
            remark=self.remark,
        )


def line_of(corpus: Corpus, selection: Selection, source: str) -> Line:
    """Of voices that sound together it takes the highest, and of a chord its top note."""
    score = corpus.position(selection.score_id)
    digest, chosen = corpus.digests[score], _chosen(corpus, score, selection, source)
    chosen = chosen[digest.column("note", "duration")[chosen] > 0]
    # Whoever made a motif has decided already which notes belong together.
    melody = chosen if selection.motif else _without_accompaniment(digest, chosen)
    onsets = _spans(digest, melody)[0]
    # Notes are sorted by onset and pitch, so the last of each onset is the highest.
    notes = melody[np.diff(onsets, append=-1) != 0]
    _check_length(len(notes))
    quarters, lengths = (
        digest.column("note", x)[notes] / digest.grid for x in ("onset", "duration")
    )
    midi = digest.column("note", "midi")[notes]
    remarks = ["The motif's first occurrence is sought."] if selection.motif else []
    if len(melody) < len(chosen):
        voice = digest.words["voice"][digest.column("note", "voice")[notes[0]]]
        remarks.append(f"Of the voices that sound together, the highest is sought ({voice}).")
    if len(notes) < len(melody):
        remarks.append("Of each chord, the top note is sought.")
    figure = Figure.of(quarters.tolist(), midi.tolist(), lengths.tolist())
    return Line(score, notes, figure, selection.motif, " ".join(remarks))


def _check_length(count: int) -> None:
    if count < FEWEST_NOTES:
        raise InputError(
            f"find: select at least {FEWEST_NOTES} notes that follow each other, and not {count}. "
            "Fewer come everywhere. A chord counts once, and a grace note not at all."
        )
    if count > MOST_NOTES:
        raise InputError(
            f"find: this melody has {count:,} notes, and at most {MOST_NOTES} can be sought. "
            "Select its opening. For longer passages in other pieces, see the score's relatives."
        )


def _spans(digest: Digest, notes: Ints) -> tuple[Ints, Ints]:
    onsets = digest.column("note", "onset")[notes].astype(np.int64)
    return onsets, onsets + digest.column("note", "duration")[notes]


def _chosen(corpus: Corpus, score: int, selection: Selection, source: str) -> Ints:
    """All notes that a selection names, sorted and each once."""
    digest = corpus.digests[score]
    if selection.measures is not None:
        return _in_measures(digest, selection.measures)
    if selection.motif is not None:
        return np.unique(_first_occurrence(corpus, score, selection.motif, source))
    names, count = selection.notes or [], len(digest.column("note", "onset"))
    for name in names:
        if not re.fullmatch(r"n[0-9]{1,9}", name) or int(name[1:]) >= count:
            raise InputError(
                f"find: the score has no note {name[:20]!r}. Its notes are n0 to n{count - 1}."
            )
    return np.unique(np.array([int(name[1:]) for name in names], np.int64))


def _in_measures(digest: Digest, text: str) -> Ints:
    """The notes that start in a measure, or from one to another."""
    first, _, last = (text, "", "") if text in digest.measures else text.partition("-")
    bars = measure_range(digest.measures, first.strip(), last.strip() or first.strip())
    onsets = digest.column("note", "onset")
    measure = digest.column("measure", "onset").searchsorted(onsets, side="right") - 1
    return np.flatnonzero((measure >= bars.start) & (measure < bars.stop))


def _first_occurrence(corpus: Corpus, score: int, name: str, source: str) -> list[int]:
    """A name that the source does not have is looked for among the preferred motifs too."""
    digest = corpus.digests[score]
    for reading in (source, "preferred"):
        if name in motif_names(corpus, reading, score):
            table = f"{reading} motif"
            row = digest.column(table, "motif").tolist().index(digest.words["motif"].index(name))
            return corpus.notes(table, int(corpus.starts(table)[score]) + row)
    names = ", ".join(motif_names(corpus, "preferred", score)) or "none"
    raise InputError(f"find: the score has no motif {name!r}. It has {names}.")


def _without_accompaniment(digest: Digest, notes: Ints) -> Ints:
    """The highest voice that has enough notes, and those that take over where it rests."""
    voice, midi = (digest.column("note", name)[notes] for name in ("voice", "midi"))
    onsets, offsets = _spans(digest, notes)

    def prominence(own: Ints) -> tuple[bool, float]:
        return len(np.unique(onsets[own])) >= FEWEST_NOTES, float(midi[own].mean())

    kept = np.zeros(len(notes), bool)
    voices = [np.flatnonzero(voice == number) for number in np.unique(voice)]
    for own in sorted(voices, key=prominence, reverse=True):
        # The latest end among the kept notes that start before each of these is over.
        latest = np.append(-1, np.maximum.accumulate(offsets[kept]))
        sounds_against = latest[onsets[kept].searchsorted(offsets[own])] > onsets[own]
        kept[own] = sounds_against.mean() <= _ACCOMPANYING
    return notes[kept]
