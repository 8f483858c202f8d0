"""The Quiescenza: over a held tonic, the flat seventh falls and the leading note rises."""

from learners.tasks.patterns.stages import Stages, staged_kind

KIND = staged_kind(
    "quiescenza",
    Stages(bass="1 1 1 1", melody="7 6 7 1", roots="1* 4 5* 1"),
    Stages(bass="1 1 1 1", melody="1 7 6 7", roots="1 1* 4 5*"),
    Stages(bass="1 1 1 1", melody="5 6 7 1", roots="1 4/2 5* 1"),
    Stages(bass="1/7/3 6/4 7/5/2 1/3", melody="7 6 7 1", roots="1* 4 5* 1"),
)
