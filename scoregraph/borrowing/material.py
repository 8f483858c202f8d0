"""What a comparison needs of a score, in a form that can be stored."""

import zlib
from dataclasses import dataclass

import numpy as np

from scoregraph.arrays import Ints
from scoregraph.borrowing.lines import BREAK, WIDEST, Lines, lines_of
from scoregraph.model.score import Score

FIGURE = 6


@dataclass(frozen=True, eq=False)
class Material:
    """A score's lines."""

    lines: Lines

    def to_bytes(self) -> bytes:
        """A few bytes a note."""
        return zlib.compress(np.stack(list(vars(self.lines).values())).astype("<i8").tobytes())

    @classmethod
    def from_bytes(cls, data: bytes) -> "Material":
        """The reverse of `to_bytes`."""
        return cls(Lines(*np.frombuffer(zlib.decompress(data), "<i8").reshape(7, -1)))

    def figures(self) -> tuple[Ints, Ints, Ints]:
        """Each different figure's code, the row where it first starts, and its bits."""
        padded = np.append(self.lines.interval, [BREAK] * (FIGURE + 1))
        windows = np.lib.stride_tricks.sliding_window_view(padded[1:], FIGURE)
        rows = np.flatnonzero((windows != BREAK).all(axis=1))
        codes = (windows[rows] + WIDEST) @ (2 * WIDEST + 1) ** np.arange(FIGURE)
        codes, first = np.unique(codes, return_index=True)
        return codes, rows[first], (1 + abs(windows[rows[first]]).clip(0, 4)).sum(axis=1)


def material_of(score: Score) -> Material:
    """Prepare a score for `compare` and `index_keys`."""
    return Material(lines_of(score))
