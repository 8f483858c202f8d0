"""The lament: the bass falls by step from the tonic to the dominant."""

from learners.tasks.patterns.kind import SEQUENCES
from learners.tasks.patterns.stages import Stages, staged_kind

KIND = staged_kind(
    "lament",
    Stages(bass="1 7 6 5", melody="3/5 2/3/5 1/4 7/2/1", roots="1 5/7/3 4/6 5*"),
    step=-2,
    family=SEQUENCES,
)
