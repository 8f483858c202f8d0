"""Descending fifths: each root lies a fifth below the last."""

from learners.tasks.patterns.kind import SEQUENCES
from learners.tasks.patterns.stages import Stages, staged_kind

KIND = staged_kind(
    "descending fifths",
    Stages(bass="6/1 2/4 5/7 1/3", melody="1 4 7 3", roots="6 2 5 1"),
    step=-1,
    family=SEQUENCES,
)
