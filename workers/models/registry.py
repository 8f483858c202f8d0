"""Finding a model, putting one to use, and going back."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from graphstore import models
from graphstore.models import NO_CORPUS, SHIPPED, Choice
from graphstore.scores.conventions import chosen, corpus_sets
from learners.cards import Card, ModelFile
from learners.registry import ON_REQUEST
from scoregraph.errors import InputError, NotFoundError
from scoregraph.prose.models import CORPORA, figure_meaning, task_meaning
from workers.models.backlog import advance_backlog, backlog
from workers.models.listing import Registered, Registry, read_registry
from workers.models.serving import fetch_weights
from workers.runtime.context import Context


def register(context: Context, card: Card, weights: bytes) -> None:
    """Keep a model, without putting it to use."""
    context.artifacts.put(weights)
    for task in card.tasks:
        models.register(context.database, task, card.version, card.model_dump_json())


def active_models(context: Context) -> dict[str, ModelFile]:
    """By task, the model that was put to use last, for whichever corpus."""
    registry = read_registry(context)
    latest = {task: registry.latest(task) for task in registry.tasks}
    return {task: fetch_weights(context, model) for task, model in latest.items() if model}


def describe_models(context: Context) -> list[dict[str, Any]]:
    """Each version with its card, and with the corpora that it `serves` and is pinned for."""
    registry, sets = read_registry(context), corpus_sets(context.database)
    corpora = sorted({name for names in sets or [[]] for name in names or [NO_CORPUS]})
    records = []
    for entry in sorted(registry.entries, key=lambda entry: entry.model.task):
        task, card = entry.model.task, entry.model.card
        serves = [name for name in corpora if registry.model_for(task, [name]) is entry.model]
        pins = [name for name in serves if is_pinned(registry, task, name)]
        record = {
            "task": task,
            "version": card.version,
            "active": bool(serves),
            "default": registry.default(task) is entry.model,
            "serves": serves,
            "pinned": bool(pins),
            "pinned_for": pins,
            "on_request": task in ON_REQUEST,
            "shipped": entry.shipped,
            "created": card.created,
            "parent": card.ancestors[-1]["version"] if card.ancestors else None,
            "card": card.model_dump(exclude={"vocabulary", "trained_on", "sketches"}),
            "words": _in_words(entry),
        }
        records.append(record)
    return records


def _in_words(entry: Registered) -> dict[str, Any]:
    """What its task and its figures mean. A trained model's corpora are the library's own."""
    task, card = entry.model.task, entry.model.card
    valid = card.valid.get(task, {})
    corpora = [*card.data, *card.conventions, *valid] if entry.shipped else []
    return {
        "task": task_meaning(task),
        "figures": {name: figure_meaning(name) for own in valid.values() for name in own},
        "corpora": {name: CORPORA[name] for name in corpora if name in CORPORA},
    }


def is_pinned(registry: Registry, task: str, corpus: str) -> bool:
    """Whether retraining must leave a corpus its model."""
    choice = registry.choice_for(task, [corpus])
    return choice is not None and choice.pinned


def find_model(context: Context, task: str, version: str | None = None) -> Registered:
    """A version of a task's model, by default the last put to use. `shipped` names that one."""
    registry = read_registry(context)
    latest = registry.latest(task)
    for entry in (entry for entry in registry.entries if entry.model.task == task):
        names = (
            (entry.model.card.version, SHIPPED) if entry.shipped else (entry.model.card.version,)
        )
        if version in names or (version is None and entry.model is latest):
            fetch_weights(context, entry.model)
            return entry
    raise NotFoundError(
        f"There is no model {version or 'in use'} for {task!r}. `scoregraph models` lists them."
    )


def use_model(
    context: Context, task: str, version: str, *, pin: bool = False, corpora: Collection[str] = ()
) -> int:
    """Choose a task's model for some `corpora`, by default for the whole library.

    Returns how many scores are now to be analysed again.
    """
    entry = find_model(context, task, version)
    _check_corpora(context, corpora)
    if pin and entry.shipped:
        # An upgrade replaces the shipped file, so a pin needs a copy of its own.
        register(context, entry.model.card, entry.model.weights.read_bytes())
    version = SHIPPED if entry.shipped and not pin else entry.model.card.version
    choice = Choice(task, version, tuple(sorted(corpora)) or None, pin)
    models.change_choices(context.database, lambda earlier: [*earlier, choice])
    advance_backlog(context)
    return backlog(context).scores


def promote(context: Context, task: str, version: str, corpora: Collection[str]) -> None:
    """Let a version serve these corpora, but for any that have been pinned meanwhile."""

    def change(earlier: list[Choice]) -> list[Choice]:
        free = [
            name for name in sorted(corpora) if not is_pinned(Registry((), earlier), task, name)
        ]
        return [*earlier, Choice(task, version, tuple(free))] if free else earlier

    models.change_choices(context.database, change)
    advance_backlog(context)


def roll_back(context: Context, task: str, corpus: str | None = None) -> str:
    """Undo a task's last change of model, or only that of one `corpus`.

    Returns the version that is back in use where the change was.
    """
    find_model(context, task)
    _check_corpora(context, [] if corpus is None else [corpus])
    entries, back = read_registry(context).entries, list[str]()
    corpora = [*chosen(context.database), NO_CORPUS] if corpus is None else [corpus]

    def change(choices: list[Choice]) -> list[Choice]:
        now = Registry(entries, choices)
        # A choice may only have pinned or unpinned the same version. Then the one before goes too.
        while (choices := _without_last(choices, task, corpus)) != now.choices:
            before, now = now, Registry(entries, choices)
            for name in corpora:
                model = now.model_for(task, [name])
                if model and model is not before.model_for(task, [name]):
                    back.append(model.card.version)
                    return choices
        raise InputError(f"No model was in use for {task} before this one.")

    models.change_choices(context.database, change)
    advance_backlog(context)
    return back[-1]


def _without_last(choices: list[Choice], task: str, corpus: str | None) -> list[Choice]:
    """Without the task's last choice, or with that undone for one corpus."""
    for position in reversed(range(len(choices))):
        last = choices[position]
        if last.task == task and corpus is None:
            return choices[:position] + choices[position + 1 :]
        if last.task == task and corpus is not None and last.holds_for(corpus):
            undone = replace(last, undone_for=(*last.undone_for, corpus))
            return [*choices[:position], undone, *choices[position + 1 :]]
    return choices


def _check_corpora(context: Context, corpora: Collection[str]) -> None:
    if unknown := sorted(set(corpora) - {NO_CORPUS, *chosen(context.database)}):
        raise NotFoundError(f"There is no corpus {unknown[0]!r}.")
