"""What a model's layer is made from, beside the score and its own weights."""

from collections.abc import Collection, Mapping

from learners.cards import ModelFile
from learners.recipes import is_by_modal_rules, maker_of, model_inputs, model_task
from learners.registry import task_entry
from scoregraph.code_hash import CODE, code_hash
from scoregraph.model.idioms import Idiom
from scoregraph.model.stated import STATED_TASKS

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
}
_MODAL_CODE = ("learners/tasks/modal/**/*.py", "learners/tasks/patterns/**/*.py")
STATED = "stated"
"""Stands for a model's version beside `figures` or `symbols`, where a layer follows them."""

Stamps = tuple[tuple[str, str], ...]


def recipe_of(
    models: Mapping[str, ModelFile],
    task: str,
    convention: str,
    *,
    spelled: bool,
    idiom: Idiom = "tonal",
    stated: Collection[str] = (),
) -> Stamps:
    """The task with the `model` of its layer, and then the layer's `made_from`.

    That is the task and version of each model whose results go into it, those of the `stated`
    tasks that it follows, the hash of the code, and the convention if a model knows it.
    """
    inputs = sorted(model_inputs(task, idiom, spelled=spelled) & models.keys())
    stamps = [(task, maker_of(models, task, idiom))]
    stamps += [(name, models[name].card.version) for name in inputs]
    if "harmony" in (task, *inputs):
        stamps += [(name, STATED) for name in STATED_TASKS if name in stated]
    stamps.append((CODE, code_hash(code_of(task, spelled=spelled, idiom=idiom))))
    networks = inputs if is_by_modal_rules(task, idiom) else [model_task(task), *inputs]
    if any(convention in models[name].card.conventions for name in networks):
        stamps.append(("convention", convention))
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


def made_from(
    models: Mapping[str, ModelFile], task: str, convention: str, *, spelled: bool
) -> Stamps:
    """The `made_from` of a layer of tonal music that states no harmony."""
    return recipe_of(models, task, convention, spelled=spelled)[1:]
