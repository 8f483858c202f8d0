"""The Prinner: the melody falls from the sixth degree to the third, in tenths with the bass."""

from learners.tasks.patterns.stages import Stages, staged_kind

KIND = staged_kind(
    "prinner", Stages(bass="4 3 2 1", melody="6 5 4 3", roots="4/2 1 2/5* 1"), step=-2
)
