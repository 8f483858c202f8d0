"""Which music a model has learned from, in whatever encoding it comes again.

A card has a fingerprint for each score and work that it was trained on, and the start of each
score's sketch. The sketches for the shipped models, which share most pieces, are in one file.
"""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cache

import numpy as np

from learners.cards import SHIPPED, Card

SHIPPED_SKETCHES = SHIPPED / "sketches.npz"
_LEAST_KEPT = 32
_KEPT_BELOW = 2**32 // 16
_LEAST_SHARED = 4
_LEAST_SHARE = 0.3

Sketch = Sequence[int]


def fingerprint_of(name: str) -> str:
    """The short hash of a score's id or of a work."""
    return hashlib.sha256(name.encode()).hexdigest()[:10]


def shortened(sketch: Sketch) -> tuple[int, ...]:
    """As much as is kept of a training score. A long one keeps enough to know one variation."""
    return tuple(x for place, x in enumerate(sketch) if place < _LEAST_KEPT or x < _KEPT_BELOW)


def with_learned(
    card: Card, names: Iterable[str], sketches: Iterable[Sketch], parents: Sequence[Card] = ()
) -> Card:
    """The card with the ids, works and sketches that it or its `parents` have learned from."""
    fingerprints = {fingerprint_of(name) for name in names}
    texts = {np.array(shortened(sketch), ">u4").tobytes().hex() for sketch in sketches if sketch}
    for parent in parents:
        fingerprints.update(parent.trained_on.split())
        texts.update(parent.sketches.split())
    update = {"trained_on": " ".join(sorted(fingerprints)), "sketches": " ".join(sorted(texts))}
    return card.model_copy(update=update)


@cache
def shipped_sketches() -> list[tuple[str, Sketch]]:
    """Each with the fingerprint of its score or work."""
    with np.load(SHIPPED_SKETCHES) as table:
        sketches = np.split(table["hashes"], table["ends"][:-1])
        return [(str(m), s.tolist()) for m, s in zip(table["marks"], sketches, strict=True)]


class Learned:
    """All that some models have learned from."""

    def __init__(self, cards: Sequence[Card]) -> None:
        self._fingerprints = {
            fingerprint for card in cards for fingerprint in card.trained_on.split()
        }
        self._sketches = [
            sketch
            for fingerprint, sketch in shipped_sketches()
            if fingerprint in self._fingerprints
        ]
        for text in {text for card in cards for text in card.sketches.split()}:
            self._sketches.append(np.frombuffer(bytes.fromhex(text), ">u4").tolist())
        self._holders: dict[int, list[int]] = defaultdict(list)
        for index, sketch in enumerate(self._sketches):
            for value in sketch:
                self._holders[value].append(index)

    def has_name(self, name: str) -> bool:
        """Whether that is the id of one of its scores, or the name of one of its works."""
        return fingerprint_of(name) in self._fingerprints

    def has_music(self, sketch: Sketch) -> bool:
        """Whether a score is one of its pieces, or a good part of one, or has one in it."""
        holders = Counter(index for value in sketch for index in self._holders.get(value, ()))
        return any(_overlap(sketch, self._sketches[i], shared) for i, shared in holders.items())


def _overlap(sketch: Sketch, known: Sketch, shared: int) -> bool:
    # Up to the lower of their last hashes, each sketch has all hashes of its score.
    limit = min(sketch[-1], known[-1])
    fewer = min(sum(value <= limit for value in own) for own in (sketch, known))
    is_more_than_chance = shared >= _LEAST_SHARED or shared == len(sketch) == len(known)
    return is_more_than_chance and shared >= _LEAST_SHARE * fewer
