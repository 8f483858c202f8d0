"""Ascending 5-6: over a bass that rises by step, each fifth moves on to a sixth."""

from learners.tasks.patterns.kind import SEQUENCES
from learners.tasks.patterns.stages import Stages, staged_kind

KIND = staged_kind(
    "ascending 5-6",
    Stages(bass="1 1/6 2 2/7", melody="5 6 6 7", roots="1 6 2 7"),
    step=1,
    family=SEQUENCES,
)
