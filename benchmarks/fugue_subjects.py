"""Whether the motif model, which knows only sonatas, finds the subject of a fugue in every voice.

    python benchmarks/fugue_subjects.py FILE...

No analyst is asked. An entry is a run in one voice with the steps and the rhythm of the first
voice's opening, and the subject is the motif that has most of the entries' notes.
"""

import argparse
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ingest import read
from ingest.files.sources import find_scores
from learners.analyze import analyze
from learners.cards import shipped_models
from learners.features.texture import texture_of
from learners.tasks.motifs.metrics import notes_of
from scoregraph.arrays import Ints
from scoregraph.model.analysis import Occurrence
from scoregraph.model.motifs import motifs_of
from scoregraph.model.score import Score

_NOTES = 8
_OTHER_STEPS = 2
"""A tonal answer changes so many steps by one."""
_PLACES = ("on top", "inside", "in the bass")


def entries_of(score: Score) -> Ints:
    """[entries, notes]. The first note of an entry may be longer or shorter."""
    notes = score.notes
    voice = notes.part * 100 + notes.staff
    # Seven semitones and one fifth make four steps.
    step = (7 * notes.midi - notes.tpc) // 12
    lines = [np.flatnonzero((voice == own) & ~notes.grace) for own in dict.fromkeys(voice.tolist())]
    runs = np.vstack([sliding_window_view(line, _NOTES) for line in lines if len(line) >= _NOTES])
    moves, waits = np.diff(step[runs]), np.diff(notes.onset_ticks[runs])[:, 1:]
    misses = np.abs(moves - moves[0])
    has_steps = (misses.max(axis=1) <= 1) & (misses.sum(axis=1) <= _OTHER_STEPS)
    entries: Ints = runs[has_steps & (waits == waits[0]).all(axis=1)]
    return entries


def subject_counts(score: Score, found: Sequence[Occurrence]) -> Counter[str]:
    """The subject's rank, and by their place in the texture how many of its entries it has."""
    entries, texture = entries_of(score), texture_of(score.notes)
    covered = [np.isin(entries, list(notes_of(own))) for own in motifs_of(found).values()]
    covered = covered or [np.zeros(entries.shape, dtype=bool)]
    rank = int(np.argmax([own.sum() for own in covered]))
    is_found = covered[rank].mean(axis=1) >= 0.5
    midi, onset = score.notes.midi[entries], texture.note_onset[entries]
    on_top = (midi >= texture.top[onset]).mean(axis=1) > 0.5
    in_bass = ~on_top & ((midi <= texture.bass[onset]).mean(axis=1) > 0.5)
    counts = Counter(pieces=1, first=int(rank == 0 and is_found.any()))
    counts["first three"] = int(rank < 3 and is_found.any())
    for place, there in zip(_PLACES, (on_top, ~on_top & ~in_bass, in_bass), strict=True):
        counts.update({place: int(there.sum()), f"found {place}": int(is_found[there].sum())})
    return counts


def described(counts: Counter[str]) -> str:
    """The sum of some `subject_counts` as text."""
    places = (f"{counts[f'found {place}']} of {counts[place]} {place}" for place in _PLACES)
    return (
        f"Of {counts['pieces']} subjects, {counts['first']} are motif a and "
        f"{counts['first three']} among the first three. Entries found: {', '.join(places)}."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path)
    counts = Counter[str]()
    for found in (x for path in parser.parse_args().paths for x in find_scores(path)):
        score = read(found.load()).score
        (layer,) = analyze(score, shipped_models(), ["motifs"])
        counts.update(subject_counts(score, layer.of(Occurrence)))
    print(described(counts))


if __name__ == "__main__":
    main()
