"""The Romanesca: the melody falls by step, over a bass that falls a fourth and rises a step."""

from learners.tasks.patterns.kind import SEQUENCES
from learners.tasks.patterns.stages import Stages, staged_kind

KIND = staged_kind(
    "romanesca",
    Stages(bass="1 5/7 6 3/5", melody="3 2 1 7", roots="1 5 6 3"),
    Stages(bass="1 7 6 3", melody="1/3 2/5 1 1/5", roots="1 5 6 1"),
    step=-2,
    family=SEQUENCES,
)
