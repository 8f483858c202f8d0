"""Fauxbourdon: sixth chords fall by step, plain or with suspended sevenths."""

from learners.tasks.patterns.kind import SEQUENCES
from learners.tasks.patterns.stages import Stages, staged_kind

KIND = staged_kind(
    "fauxbourdon",
    Stages(bass="6 5 4 3", melody="4 3 2 1", roots="4 3 2 1"),
    step=-2,
    family=SEQUENCES,
)
