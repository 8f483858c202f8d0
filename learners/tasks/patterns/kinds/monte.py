"""The Monte: a dominant resolves, and then another does a step higher."""

from learners.tasks.patterns.kind import SEQUENCES
from learners.tasks.patterns.stages import Stages, staged_kind

KIND = staged_kind(
    "monte",
    Stages(bass="3/1 4 4/2 5", melody="7/5/1 6 1/6/2 7", roots="1* 4 2* 5"),
    step=1,
    family=SEQUENCES,
)
