"""The Fonte: a dominant resolves to a minor chord, and then a step lower to a major one."""

from learners.tasks.patterns.stages import Stages, staged_kind

KIND = staged_kind(
    "fonte",
    Stages(bass="1/6/3/5 2/4 7/5/2/4 1/3", melody="5/1 4/2 4/7 3/1", roots="6* 2 5* 1"),
    step=-1,
)
