"""What a model's layer is made from, beside the score and its own weights."""

from collections.abc import Mapping

from learners.cards import ModelFile
from learners.recipes import is_by_modal_rules, model_inputs
from learners.registry import model_task, task_entry
from scoregraph.code_hash import CODE, code_hash
from scoregraph.model.idioms import IDIOM_TASKS, Idiom

_SHARED_CODE = (
    "learners/*.py",
    "learners/data/*.py",
    "learners/decoding/*.py",
    "learners/features/*.py",
    "learners/nn/*.py",
    "learners/published/*.py",
    "scoregraph/arrays.py",
    "scoregraph/graph.py",
    "scoregraph/model/*.py",
    "scoregraph/transcription/arrangement.py",
    "scoregraph/transcription/rounding.py",
    "scoregraph/theory/*.py",
)
"""What any task may run. A test fails if a task imports a rule from elsewhere."""
_FURTHER_CODE = {
    # Cadences have a say in the chords, where one network finds both.
    "harmony": ("learners/tasks/cadence/*.py",),
    "form": ("learners/weights/sonata/starts.json",),
    "motifs": ("scoregraph/motifs/*.py",),
}
_MODAL_CODE = ("learners/tasks/modal/**/*.py", "learners/tasks/patterns/**/*.py")


def made_from(
    models: Mapping[str, ModelFile],
    task: str,
    convention: str,
    *,
    spelled: bool,
    idiom: Idiom = "tonal",
) -> tuple[tuple[str, str], ...]:
    """The task and version of each model whose results go into a task's layer.

    After them come the hash of the code, the convention if any of the models knows it, and the
    idiom unless it is tonal.
    """
    inputs = sorted(model_inputs(task, idiom, spelled=spelled) & models.keys())
    stamps = [(name, models[name].card.version) for name in inputs]
    stamps.append((CODE, code_hash(code_of(task, spelled=spelled, idiom=idiom))))
    networks = inputs if is_by_modal_rules(task, idiom) else [model_task(task), *inputs]
    if any(convention in models[name].card.conventions for name in networks):
        stamps.append(("convention", convention))
    if idiom != "tonal" and task in IDIOM_TASKS:
        stamps.append(("idiom", idiom))
    return tuple(stamps)


def code_of(task: str, *, spelled: bool, idiom: Idiom = "tonal") -> tuple[str, ...]:
    """Globs for the files with the rules of a task, and of those that it builds on."""
    globs = set(_SHARED_CODE)
    if idiom == "modal polyphony" and task in ("cadence", "patterns"):
        globs.update(_MODAL_CODE)
    own = [] if is_by_modal_rules(task, idiom) else [model_task(task)]
    for name in (*own, *model_inputs(task, idiom, spelled=spelled)):
        package = task_entry(name).location.rpartition(".")[0]
        globs.add(f"{package.replace('.', '/')}/**/*.py")
        globs.update(_FURTHER_CODE.get(name, ()))
    return tuple(sorted(globs))
