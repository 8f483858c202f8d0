"""Cuts the motivic lines into occurrences, in groups of near copies."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from learners.tasks.motifs.lines import Lines, Path
from learners.tasks.motifs.repeats import LONGEST, Repeats, moves_of
from scoregraph.arrays import Bools, Floats, Ints
from scoregraph.motifs.matching import apart, needed_bits

Group = list[Path]

_MOST_GROUPS, _MOST_SEARCHES, _MOST_SINGLES = 70, 8, 60
"""These keep the time linear in the notes."""
_LEAST_MERIT = 0.11
_UNMISTAKABLE_BITS = 24.0
"""A match with so many counts even where the network has missed it, as in an inner voice."""
_LEAST_SINGLE = 0.45
_MOST_ADDED, _LEAST_ADDED = 3, 0.3
_BREATH = 0.5
"""A rest of so many beats parts a figure from the next note."""
_LEAST_MOTIVIC = 0.38
_LEAST_SIMILARITY = 0.55
_FOR_LENGTH, _FOR_COPIES = 0.35, 0.4
"""The powers of its notes and of its copies by which a kind's mean merit is multiplied."""


@dataclass(frozen=True, eq=False)
class Candidates:
    """Repeats of all lengths, each with how well it would do as an occurrence."""

    paths: Ints
    """[LONGEST, candidates], filled with -1."""
    kind: Ints
    merit: Floats

    @classmethod
    def of(cls, judged: Iterable[tuple[Repeats, Floats]]) -> "Candidates":
        """Those that have some merit."""
        paths, kinds = [np.zeros((LONGEST, 0), np.int64)], [np.zeros(0, np.int64)]
        merits = [np.zeros(0)]
        for repeats, merit in judged:
            length, is_kept = len(repeats.paths), merit > _LEAST_MERIT
            padding = ((0, LONGEST - length), (0, 0))
            paths.append(np.pad(repeats.paths[:, is_kept], padding, constant_values=-1))
            kinds.append(repeats.kind[is_kept] * LONGEST + length - 1)
            merits.append(merit[is_kept] * min(length, 14) ** _FOR_LENGTH)
        kind = np.unique(np.concatenate(kinds), return_inverse=True)[1]
        return cls(np.hstack(paths), kind, np.concatenate(merits))

    def of_best_kind(self) -> Bools:
        """Which of them are of the kind with the most merit."""
        copies = np.bincount(self.kind).clip(1)
        merits = np.bincount(self.kind, self.merit) / copies * copies**_FOR_COPIES
        return np.asarray(self.kind == merits.argmax())

    def take(self, is_kept: Bools) -> "Candidates":
        """Some of them."""
        return Candidates(self.paths[:, is_kept], self.kind[is_kept], self.merit[is_kept])

    def free(self, is_taken: Bools) -> "Candidates":
        """Those that `_claim` would accept."""
        return self.take(is_taken[self.paths].sum(axis=0) <= (self.paths[3] >= 0))


def groups_of(lines: Lines, candidates: Candidates, subject: Path | None) -> list[Group]:
    """The best kind of repeat takes its notes, then the best among the rest, and so on.

    The first few also take what a search for their figure finds, such as its inversions. The
    `subject`, if there is one, goes before all.
    """
    is_taken = np.zeros(len(lines) + 1, bool)  # The last stands for the places of -1.
    entries = [_claim([subject, *_search(lines, subject)], is_taken)] if subject else []
    groups: list[Group] = []
    candidates = candidates.free(is_taken)
    while len(candidates.kind) and len(groups) < _MOST_GROUPS:
        is_best = candidates.of_best_kind()
        best = candidates.take(is_best)
        order = np.argsort(-best.merit, kind="stable")
        paths = [tuple(path[path >= 0].tolist()) for path in best.paths.T[order]]
        group = _claim(paths, is_taken)
        if len(groups) < _MOST_SEARCHES:
            group += _claim(_search(lines, min(group)), is_taken)
        groups.append(group)
        candidates = candidates.take(~is_best).free(is_taken)
    groups = [_completed(lines, group, is_taken) for group in groups]
    return entries + groups + [[path] for path in _singles(lines, is_taken[:-1])]


def _claim(paths: Iterable[Path], is_taken: Bools) -> Group:
    """Mark the notes of those that are free. One of four notes or more may share one."""
    claimed = []
    for path in paths:
        if is_taken[list(path)].sum() <= (len(path) > 3):
            is_taken[list(path)] = True
            claimed.append(path)
    return claimed


def _search(lines: Lines, path: Path) -> list[Path]:
    """Matches in motivic notes, and those that are too close to be doubted, the best first."""
    figure = lines.figure(path)
    found = [
        match
        for match in lines.aligner.align(figure, needed_bits(figure, _LEAST_SIMILARITY))
        if match.bits >= _UNMISTAKABLE_BITS
        or lines.motivic[list(match.path)].mean() > _LEAST_MOTIVIC
    ]
    found.sort(key=lambda match: -match.bits - 2 * lines.motivic[list(match.path)].mean())
    return [match.path for match in apart(found, lines.surface)]


def _completed(lines: Lines, group: Group, is_taken: Bools) -> Group:
    """With the free, motivic notes by which many of its occurrences go on alike, at either end."""
    onset, group = lines.surface.onset_quarters, list(group)
    offset = onset + lines.surface.duration_quarters
    for end, neighbours in ((0, lines.previous), (-1, lines.following)):
        for _ in range(_MOST_ADDED):
            ends = np.array([path[end] for path in group])
            notes = neighbours[ends]
            earlier, later = (ends, notes) if end else (notes, ends)
            is_joined = onset[later] - offset[earlier] < _BREATH * lines.beat_quarters[ends]
            is_free = (notes >= 0) & ~is_taken[notes] & is_joined
            if not is_free.any():
                break
            moves = moves_of(lines, earlier, later)[1]
            support = np.bincount(moves, lines.motivic[notes] * is_free) / len(group)
            if support.max() < _LEAST_ADDED:
                break
            for place in np.flatnonzero(is_free & (moves == support.argmax())).tolist():
                note = int(notes[place])
                group[place] = (*group[place], note) if end else (note, *group[place])
                is_taken[note] = True
    return group


def _singles(lines: Lines, is_taken: Bools) -> list[Path]:
    """The longest runs of motivic notes that are left. They may be free variants of a motif."""
    onset = lines.surface.onset_quarters
    goes_on = (lines.cost < 2) & (onset - onset[lines.previous] <= lines.measure_quarters)
    runs: dict[int, Path] = {}
    for note in np.flatnonzero((lines.motivic > _LEAST_SINGLE) & ~is_taken).tolist():
        previous = int(lines.previous[note])
        is_open = goes_on[note] and len(runs.get(previous, ())) < LONGEST
        runs[note] = (*runs.pop(previous, ()), note) if is_open else (note,)
    return sorted((run for run in runs.values() if len(run) > 2), key=len)[-_MOST_SINGLES:]
