"""What makes a task's layer, and from which other tasks, in each kind of music."""

from collections.abc import Mapping

from learners.cards import ModelFile
from learners.registry import input_tasks, model_task, task_entry
from scoregraph.model.analysis import MODAL_RULES
from scoregraph.model.idioms import WITHHELD, Idiom


def is_by_modal_rules(task: str, idiom: Idiom) -> bool:
    """Whether the layer is one of cadences that voices make."""
    return task == "cadence" and idiom == "modal polyphony"


def maker_of(models: Mapping[str, ModelFile], task: str, idiom: Idiom) -> str:
    """The `model` of a task's layer."""
    return MODAL_RULES if is_by_modal_rules(task, idiom) else models[model_task(task)].card.version


def used_tasks(task: str, idiom: Idiom) -> tuple[str, ...]:
    """The tasks whose models' results a task's decoder or rules read."""
    if is_by_modal_rules(task, idiom) or (task == "patterns" and "harmony" in WITHHELD[idiom]):
        return ("lines",)
    return task_entry(model_task(task)).uses


def model_inputs(task: str, idiom: Idiom, *, spelled: bool) -> set[str]:
    """The tasks whose models' results go into a task's layer, directly or through others."""
    if used_tasks(task, idiom) == task_entry(model_task(task)).uses:
        return input_tasks(model_task(task), spelled=spelled)
    return {"lines"} if spelled else {"lines", "spelling"}
