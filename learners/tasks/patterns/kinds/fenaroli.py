"""The Fenaroli: dominant and tonic in turn, with one voice rising from the leading note."""

from learners.tasks.patterns.stages import Stages, staged_kind

KIND = staged_kind(
    "fenaroli",
    Stages(bass="7 1 2 3", melody="4/2 3 7 1", roots="5* 1 5* 1"),
    Stages(bass="2/4 3 7 1", melody="7 1 2/4 3", roots="5* 1 5* 1"),
    Stages(bass="5 5 5 5", melody="7 1 2 3", roots="5* 1/5 5* 1/5"),
    Stages(bass="1 2 3 7", melody="3 7 1 4/2", roots="1 5* 1 5*"),
    Stages(bass="3 7 1 2/4", melody="1 2/4 3 7", roots="1 5* 1 5*"),
)
