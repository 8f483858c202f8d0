"""How often, how early and in which voice the figures that a note is in come in its piece."""

from dataclasses import dataclass

import numpy as np

from learners.features.basic import Columns
from learners.features.strands import REACH, Strands
from scoregraph.arrays import Bools, Floats, Ints, pair_ranks

_LINKS = (3, 5, 8)
"""The lengths of the figures: their notes, less one."""
_TYPICAL_LINKS = 5
_WIDEST_STEP = 9
_DIGITS = 4
"""So many symbols are ranked as one number, which saves sorting."""
_PLACE, _OPENING = 32, 48
"""In pulses: the stretches in which a figure counts once, and about a theme's first phrase."""


@dataclass(frozen=True, eq=False)
class _Setting:
    """Where each note stands in the piece."""

    time: Floats
    """In pulses from the first note."""
    place: Ints
    """A passage that is written out again has its first place, as it has between repeat signs."""
    is_top: Bools


def recurrence_features(strands: Strands, time: Floats, midi: Ints, is_top: Bools) -> Columns:
    """Of the notes. `time` is in pulses from the first, and `is_top` tells the highest ones."""
    rises = strands.rises
    rhythm = np.rint(3 * np.log2(np.clip(strands.waits, 1 / 16, 16))).astype(np.int64) + 12
    steps = np.rint(rises * 7 / 12).clip(-_WIDEST_STEP, _WIDEST_STEP).astype(np.int64)
    contour = np.sign(rises) * np.where(np.abs(rises) > 2, 2, 1)
    aspects = {
        name: (moves + _WIDEST_STEP) * (rhythm.max() + 1) + rhythm
        for name, moves in (("figure", steps), ("contour", contour), ("rhythm", 0))
    }
    passage = _kinds(np.vstack([midi, aspects["figure"]]))
    first_time = _earliest(passage, time)
    setting = _Setting(time, (first_time // _PLACE).astype(np.int64), is_top)
    columns = {"first heard late": first_time / max(time.max(), 1)}
    for aspect, symbols in aspects.items():
        for links in _LINKS if aspect != "rhythm" else (_TYPICAL_LINKS,):
            ahead = slice(REACH, REACH + links)
            has_rhythm = np.diff(rhythm[ahead], axis=0).any(axis=0)
            of_first = _of_figures(_kinds(symbols[ahead]), has_rhythm, setting)
            for name, values in of_first.items():
                columns[f"{aspect} of {links}: {name}"] = values[strands.back(links)].max(axis=0)
            columns[f"{aspect} of {links} from here: places"] = of_first["places"]
            columns[f"{aspect} of {links} up to here: places"] = of_first["places"][
                strands.back(links)[0]
            ]
    for aspect in ("figure", "contour"):
        for name in ("places", "places on top"):
            values = columns[f"{aspect} of {_TYPICAL_LINKS}: {name}"]
            columns[f"{aspect}: {name}, against the melody's"] = values - values[is_top].mean()
    for name, reach in (("around", 2), ("far around", 4)):
        kind = _kinds(aspects["figure"][REACH - reach : REACH + reach])
        columns[f"figure {name}: share on top"] = (np.bincount(kind, is_top) / np.bincount(kind))[
            kind
        ]
        columns[f"figure {name}: soon again"] = _nearness_of_another(kind, time)
    return columns


def _of_figures(kind: Ints, has_rhythm: Bools, setting: _Setting) -> Columns:
    """For the figure that starts at each note."""
    pairs, is_top = pair_ranks(kind, setting.place), setting.is_top

    def places(among: Bools) -> Floats:
        once = np.unique(pairs[among], return_index=True)[1]
        return np.log1p(np.bincount(kind[among][once], minlength=kind.max() + 1))[kind] / 2

    on_top = places(is_top)
    first_on_top = _earliest(kind, np.where(is_top, setting.time, np.inf))
    return {
        "places": places(np.ones_like(is_top)) - 0.5,
        "places on top": on_top - 0.5,
        "places on top, in an uneven rhythm": on_top * has_rhythm,
        "on top in the opening": 2 * np.exp(-first_on_top / _OPENING),
    }


def _kinds(symbols: Ints) -> Ints:
    """From [symbols, notes], a number for each note that those with the same symbols share."""
    kind = np.zeros(symbols.shape[1], dtype=np.int64)
    for first in range(0, len(symbols), _DIGITS):
        digits = symbols[first : first + _DIGITS]
        number = np.ravel_multi_index(tuple(digits), [digits.max() + 1] * len(digits))
        kind = pair_ranks(kind, np.asarray(number))
    return kind


def _earliest(kind: Ints, time: Floats) -> Floats:
    first = np.full(kind.max() + 1, np.inf)
    np.minimum.at(first, kind, time)
    return first[kind]


def _nearness_of_another(kind: Ints, time: Floats) -> Floats:
    """Near 1 where the next or last note of the same kind is close, and 0 where there is none."""
    order = np.argsort(kind, kind="stable")
    gaps = np.diff(time[order])
    gaps[(np.diff(kind[order]) != 0) | (gaps == 0)] = np.inf
    nearest = np.empty(len(kind))
    nearest[order] = np.minimum(np.append(np.inf, gaps), np.append(gaps, np.inf))
    return 1 / (1 + nearest / 8)
