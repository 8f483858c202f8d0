"""The stretches in which a line of one score has the intervals of a line of another."""

from dataclasses import dataclass

import numpy as np

from scoregraph.arrays import Floats, Ints, expand_runs
from scoregraph.borrowing.lines import BREAK, Lines, firsts
from scoregraph.borrowing.material import HEAD, SEED, Material, shared_bits

_SEEDS_PER_NOTE = 3
"""Of the two scores. This keeps the time of a comparison linear."""
_MOST_PLACES = 12
"""A seed is tried at so many of its places in each score."""
_REACH = 24
"""So many notes before and after a seed are compared."""
_MOST_MELODIES = 80
"""The counterpoint of so many is looked at."""

# What is taken off the rarity of the shared notes, in bits.
NOTE_COST = 0.3
"""For each interval and each rhythm, so that a scale gains nothing by going on."""
_OTHER_RHYTHM_COST = 2.0
"""For each note in another rhythm, and at most for all of them."""
_OUTLINE_COST = 4.0
_OTHER_SPEED_COST = 3.0
_SAME_SPEED = 0.25
"""Within this share of a doubling."""
_OTHER_DEGREE_COST = 3.0
"""For each fifth by which the melody lies elsewhere in its scale, up to `_FARTHEST_DEGREE`."""
_FARTHEST_DEGREE = 3
_OTHER_TONALITY_COST = 5.0
"""If the melody's transposition does not bring the two pieces into one key or mode."""
_OTHER_TONALITY = 0.25
"""The full cost is due where their correlation lacks this much."""

_OPENING_BITS = 4.0
"""Added for each score that opens with the melody: that is one place, and the first to be cited."""


@dataclass(frozen=True, eq=False)
class Melodies:
    """Each has the rows `first` to `last` of our lines, and the rows `shift` further of theirs."""

    first: Ints
    last: Ints
    shift: Ints

    def __len__(self) -> int:
        return len(self.first)

    def take(self, index: Ints) -> "Melodies":
        return Melodies(self.first[index], self.last[index], self.shift[index])

    def moves(self) -> tuple[Ints, Ints, Ints]:
        """Of all notes but the first: the melody, our row and their row."""
        melody, row = expand_runs(self.first + 1, self.last + 1)
        return melody, row, row + self.shift[melody]

    def medians(self, values: Floats) -> Floats:
        """For each melody, of a value for each of its `moves`."""
        counts = self.last - self.first
        order = np.lexsort((values, np.arange(len(self)).repeat(counts)))
        return np.asarray(values[order[counts.cumsum() - counts + counts // 2]])

    def speeds(self, ours: Lines, theirs: Lines) -> Floats:
        """Their ticks for one of ours."""
        _, row, other = self.moves()
        return self.medians(theirs.gap_ticks[other] / ours.gap_ticks[row])


def shared_melodies(ours: Material, theirs: Material) -> tuple[Melodies, Floats]:
    """The rarest melodies that both have, and the bits of each."""
    melodies = _grown(ours.lines, theirs.lines, *_shared_seeds(ours, theirs))
    bits = _rarity(ours, theirs, melodies)
    best = np.argsort(-bits, kind="stable")[: 4 * _MOST_MELODIES]
    # A theme that comes ten times in each score would else fill the list with a hundred pairs.
    starts = melodies.first[best], (melodies.first + melodies.shift)[best]
    best_here = firsts(ours.lines.note[starts[0]]) | firsts(theirs.lines.note[starts[1]])
    best = best[best_here][:_MOST_MELODIES]
    melodies = melodies.take(best)
    return melodies, bits[best] - _changes_cost(ours, theirs, melodies)


def _shared_seeds(ours: Material, theirs: Material) -> tuple[Ints, Ints]:
    """Our row and their row where a seed ends. Common seeds go without, if there are too many."""
    seeds, others = ours.seeds, theirs.seeds
    _, here, there = np.intersect1d(seeds.codes, others.codes, return_indices=True)
    # The table has no count for the break before a head, which makes heads the rarest seeds.
    rarest = np.argsort(-ours.figure_bits(seeds.rows[seeds.starts[here]], SEED), kind="stable")
    here, there = here[rarest], there[rarest]
    places = np.minimum(others.counts[there], _MOST_PLACES)
    pairs = np.minimum(seeds.counts[here], _MOST_PLACES) * places
    pairs[pairs.cumsum() > _MOST_PLACES**2 + _SEEDS_PER_NOTE * (ours.size + theirs.size)] = 0
    seed, pair = expand_runs(np.zeros_like(pairs), pairs)
    place, other_place = np.divmod(pair, places[seed])
    row = seeds.rows[seeds.starts[here[seed]] + place]
    return row, others.rows[others.starts[there[seed]] + other_place]


def _grown(ours: Lines, theirs: Lines, row: Ints, other_row: Ints) -> Melodies:
    """The seeds, lengthened both ways while the intervals agree, and joined where they overlap."""
    shift = other_row - row
    intervals, other_intervals = np.append(ours.interval, BREAK), np.append(theirs.interval, BREAK)

    def agreeing_until(start: Ints, direction: int) -> Ints:
        reached, going = start.copy(), np.arange(len(start))
        for _ in range(_REACH):
            ahead = reached[going] + direction
            interval = intervals[ahead]
            going = going[(interval != BREAK) & (interval == other_intervals[ahead + shift[going]])]
            if not len(going):
                break
            reached[going] += direction
        return reached

    first, last = agreeing_until(row + 1 - HEAD, -1) - 1, agreeing_until(row, 1)
    # With the shift as its higher digit, a row sorts by shift and never overlaps another shift's.
    base = shift * (len(ours) + 1)
    order = np.argsort(base + first)
    reach = np.maximum.accumulate((base + last)[order])
    opens = (base + first)[order] >= np.roll(reach, 1)
    opens[:1] = True
    kept = order[opens]
    return Melodies(first[kept], reach[np.roll(opens, -1)] - base[kept], shift[kept])


def _rarity(ours: Material, theirs: Material, melodies: Melodies) -> Floats:
    """The bits of the intervals, of the rhythm where it agrees, of a subject and of an opening."""
    melody, row, other = melodies.moves()
    known = row - melodies.first[melody] - 1
    pitch, both = shared_bits(ours, row, theirs, other, known)
    same_rhythm = ours.lines.rhythm[row] == theirs.lines.rhythm[other]
    rhythm = np.where(same_rhythm, both - pitch - NOTE_COST, -_OTHER_RHYTHM_COST) * (known > 0)
    bits = np.bincount(melody, pitch - NOTE_COST, len(melodies))
    bits = bits + np.bincount(melody, rhythm, len(melodies)).clip(min=-_OTHER_RHYTHM_COST)
    first, other_first = melodies.first, melodies.first + melodies.shift
    outlines = np.sign(ours.lines.level[first]) + np.sign(theirs.lines.level[other_first])
    subject = np.minimum(ours.subject_bits[first], theirs.subject_bits[other_first])
    openings = np.count_nonzero([ours.is_opening[first], theirs.is_opening[other_first]], axis=0)
    return np.asarray(bits + subject + _OPENING_BITS * openings - _OUTLINE_COST * outlines)


def _changes_cost(ours: Material, theirs: Material, melodies: Melodies) -> Floats:
    """Chance finds a melody sooner if it may come at any speed, and on any degree of the scale."""
    _, row, other = melodies.moves()
    fifths = abs(melodies.medians((ours.lines.degree[row] - theirs.lines.degree[other]) / 10))
    grids = ours.ticks_per_quarter / theirs.ticks_per_quarter
    doublings = abs(np.log2(melodies.speeds(ours.lines, theirs.lines) * grids))
    degree_cost = _OTHER_DEGREE_COST * fifths.clip(max=_FARTHEST_DEGREE)
    speed_cost = _OTHER_SPEED_COST * (doublings > _SAME_SPEED)
    return np.asarray(degree_cost + speed_cost + _tonality_cost(ours, theirs, melodies))


def _tonality_cost(ours: Material, theirs: Material, melodies: Melodies) -> Floats:
    """A piece mostly keeps the mode of its model, and the melody's place in it."""
    semitones = theirs.lines.midi[melodies.first + melodies.shift] - ours.lines.midi[melodies.first]
    correlations = np.array([np.roll(ours.tonality, up) @ theirs.tonality for up in range(12)])
    share = ((1 - correlations[semitones % 12]) / _OTHER_TONALITY).clip(max=1)
    return np.asarray(_OTHER_TONALITY_COST * share)
