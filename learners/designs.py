"""The designs that a setting can choose for a task, and where each is written.

The published ones build on the tasks, so a task cannot import them. It looks them up here.
"""

from pkgutil import resolve_name
from typing import Any

DESIGNS = {
    "harmony": {
        "chain": "learners.tasks.harmony.chain_task:ChainHarmony",
        "multitask": "learners.published.chordgnn:MultitaskHarmony",
    },
    "cadence": {
        "chain": "learners.tasks.cadence.heads:ChainHead",
        "degrees": "learners.tasks.cadence.degrees:DegreeHead",
        "smote": "learners.published.onset_smote:SmoteHead",
        "graphsmote": "learners.published.graphsmote:GraphSmoteHead",
    },
    "lines": {
        "rivals": "learners.tasks.lines.two_pass:TwoPassLines",
        "published": "learners.published.gmtt:GmttLines",
    },
    "voices": {
        "rivals": "learners.tasks.voices.task:PooledVoices",
        "published": "learners.published.cluster_and_separate:PairVoices",
    },
    "chords": {
        "rivals": "learners.tasks.voices.chords:PairHead",
        "published": "learners.published.cluster_and_separate:CosineHead",
    },
    "form": {"published": "learners.published.form_methods:published_form"},
}


def design(task: str, choice: str) -> Any:
    """The class or function of a task's design, imported now."""
    return resolve_name(DESIGNS[task][choice])
