"""The layers that a score's patterns are found on, and those that its numerals and idiom follow."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from graphstore.analyses.headers import Header, counting, read_headers
from graphstore.analyses.idioms import found_on, write_found
from graphstore.analyses.lifecycle import model_versions, read_layer, read_layers
from graphstore.analyses.revision import Revision
from graphstore.analyses.stamps import PEOPLES_BASIS
from graphstore.database import Transaction, rows
from scoregraph.combining import with_combined
from scoregraph.model.analysis import SOURCES, Analysis, preferred
from scoregraph.model.patterns import BASIS
from scoregraph.model.score import Score
from scoregraph.model.stated import STATED_TASKS

_STATE = f"MATCH (s:Score {{id: $score}}) RETURN {PEOPLES_BASIS} AS built_on"


@dataclass(frozen=True)
class Basis:
    """As of one moment."""

    layers: list[Analysis]
    built_on: tuple[str, ...]
    """For `Analysis.built_on`."""
    versions: dict[str, str]
    """By task, the model of the stored layer, unless the caller has a layer at hand."""


def read_basis(tx: Transaction, score_id: str, *, at_hand: Collection[str] = ()) -> Basis:
    """The preferred layers, but for the model's own of the tasks that the caller has `at_hand`."""
    built_on = rows(tx, _STATE, score=score_id, basis=list(BASIS))[0]["built_on"]
    peoples = {entry.split()[0] for entry in built_on}
    tasks = [task for task in BASIS if task in peoples or task not in at_hand]
    layers = preferred(read_layers(tx, score_id, tasks, SOURCES))
    versions = {task: v for task, v in model_versions(tx, score_id).items() if task not in at_hand}
    return Basis(layers, tuple(built_on), versions)


def basis_among(score: Score, layers: Sequence[Analysis]) -> Basis:
    """What `read_basis` will find once a new score is stored with these layers."""
    counted = preferred(with_combined(score, [x for x in layers if x.task in BASIS]))
    peoples = [layer for layer in counted if layer.source != "model" or layer.author]
    return Basis(peoples, tuple(sorted(f"{x.task} {x.digest}" for x in peoples)), {})


def read_stated(tx: Transaction, score_id: str) -> Basis:
    """The figures and chord symbols that count."""
    stored = read_headers(tx, score_id)
    layers = [read_layer(tx, score_id, header, stored) for header in _stated(stored)]
    return Basis(layers, _states(stored), {})


def stated_among(score: Score, layers: Sequence[Analysis]) -> Basis:
    """What `read_stated` will find once a new score is stored with these layers."""
    counted = preferred(with_combined(score, [x for x in layers if x.task in STATED_TASKS]))
    return Basis(counted, tuple(sorted(f"{x.task} {x.digest}" for x in counted)), {})


def find_idiom_anew(revision: Revision) -> None:
    """From the notes, and the figures and chord symbols of a finished revision. Then `restamp`."""
    stated = revision.counting(STATED_TASKS)
    write_found(revision.tx, revision.score, stated, _states(revision.stored))


def follow_stated(revision: Revision) -> None:
    """The same, but only if those have changed."""
    if list(_states(revision.stored)) != found_on(revision.tx, revision.score.id):
        find_idiom_anew(revision)


def _stated(stored: Sequence[Header]) -> list[Header]:
    return [header for task, header in sorted(counting(stored).items()) if task in STATED_TASKS]


def _states(stored: Sequence[Header]) -> tuple[str, ...]:
    return tuple(f"{header.layer.task} {header.digest}" for header in _stated(stored))
