"""What each score's layers were made from, so that the stale ones are found along an index.

A score is kept analysed if it has `analyze: true`. One that was stored without analysis is not,
until someone asks. `reanalyze: true` is on a score that someone has asked for.

`Score.stamp` is a hash of the score's `Stamps`. Even a large library has few different ones, so one
score of each is judged for all. Whatever changes a score's layers or corpora calls `restamp`,
which also settles its idiom.
"""

import hashlib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import cast

from graphstore.analyses.idioms import IDIOM_FACTS, settled_properties
from graphstore.database import Database, Row, Transaction, rows, write_lists
from scoregraph.code_hash import CODE
from scoregraph.model.idioms import IDIOM_TASKS, WITHHELD, Idiom
from scoregraph.model.patterns import BASIS
from scoregraph.model.stated import STATED_TASKS

# A layer that changes and changes back has new nodes, to which the patterns must be linked anew.
# So its time counts too, unless it was stored with the score.
PEOPLES_BASIS = """COLLECT {
  MATCH (s)<-[:OF]-(b:Analysis {preferred: true})
  WHERE b.task IN $basis AND (b.source <> 'model' OR b.author IS NOT NULL)
  RETURN b.task + ' ' + b.digest
    + CASE WHEN b.created > s.created THEN ' ' + toString(b.created) ELSE '' END
  ORDER BY b.task
}"""
"""Of the score `s`, the states of the layers that take the models' place under its patterns."""
_STATED = """COLLECT {
  MATCH (s)<-[:OF]-(b:Analysis {preferred: true}) WHERE b.task IN $stated
  RETURN b.task + ' ' + b.digest ORDER BY b.task
}"""
_TASKS = {"basis": list(BASIS), "stated": list(STATED_TASKS)}
CORPORA_OF_SCORE = "COLLECT { MATCH (c:Corpus)-[:CONTAINS]->(s) RETURN c.name ORDER BY c.name }"
"""The sorted names of the corpora that the score `s` is in."""

_STAMPS = f"""
RETURN s.id AS id, s.stamp AS stamp, coalesce(s.analyze, false) AND NOT s:Replaced AS is_kept,
  {CORPORA_OF_SCORE} AS corpora, s.spelled AS spelled, s.passages AS passages,
  {IDIOM_FACTS} AS idiom, {PEOPLES_BASIS} AS basis, {_STATED} AS stated,
  [(s)<-[:OF]-(a:Analysis {{source: 'correction'}}) | a.task] AS corrected, COLLECT {{
    MATCH (s)<-[:OF]-(a:Analysis) WHERE a.source IN ['model', 'notation'] AND a.author IS NULL
    RETURN [a.task, a.source, a.model, coalesce(a.made_from, []), coalesce(a.built_on, []),
            coalesce(a.chosen, false)]
  }} AS layers
"""
_OF_SCORES = "UNWIND $ids AS id MATCH (s:Score {id: id})" + _STAMPS
_ONE_OF_EACH = f"""
MATCH (each:Score) USING INDEX each:Score(stamp) WHERE each.stamp IS NOT NULL
WITH DISTINCT each.stamp AS stamp
CALL (stamp) {{ MATCH (s:Score {{stamp: stamp}}) USING INDEX SEEK s:Score(stamp) RETURN s LIMIT 1 }}
{_STAMPS}"""
_RESTAMP = """
UNWIND $rows AS row MATCH (s:Score {id: row.id}) SET s += row.properties
WITH s, row WHERE row.is_revised SET s.revision = randomUUID()
"""
_STALE = """
UNWIND keys($wanted) AS stamp MATCH (s:Score {stamp: stamp}) USING INDEX SEEK s:Score(stamp)
WITH s, coalesce(s.reanalyze, false) AS requested WHERE requested OR NOT $only_requested
WITH s, requested ORDER BY requested DESC, s.created DESC, s.id
WITH s, requested, head(COLLECT {
  MATCH (j:Job {score_id: s.id}) USING INDEX SEEK j:Job(score_id)
  WHERE j.kind = 'reanalyse' AND j.state = 'failed' AND j.request CONTAINS $wanted[s.stamp]
  RETURN j.error
}) AS error
"""
_DUE = "WHERE error IS NULL AND NOT s.id IN $taken "
_LISTED = "RETURN s.id AS id, s.title AS title, s.stamp AS stamp, error, requested"
_KEEP_ANALYSED = "UNWIND $ids AS id MATCH (s:Score {id: id}) SET s.analyze = true"
_REQUEST = """
UNWIND $ids AS id MATCH (s:Score {id: id}) SET s.reanalyze = true
WITH s MATCH (j:Job {score_id: s.id, kind: 'reanalyse', state: 'failed'}) DETACH DELETE j
"""
_SERVED = "UNWIND $ids AS id MATCH (s:Score {id: id}) WHERE s.reanalyze REMOVE s.reanalyze"
_FOLLOWING = """
MATCH (j:Job) WHERE j.state IN ['queued', 'running'] AND j.kind IN ['guide', 'patterns']
RETURN collect(j.score_id) AS scores
"""

Recipe = tuple[tuple[str, str], ...]
"""A layer's own task and version, or `notation` in place of that, and then its `made_from`."""


def stamp(task: str, version: str) -> str:
    """An element of an `Analysis` node's `made_from`."""
    return f"{task} {version}"


def parse_stamp(text: str) -> tuple[str, str]:
    """The reverse of `stamp`."""
    task, _, version = text.partition(" ")
    return task, version


def built_on(
    task: str, made_from: Recipe, basis: Sequence[str], stated: Sequence[str]
) -> tuple[str, ...]:
    """Of the states of people's layers, those that a model's layer rests on.

    Patterns rest on the `basis`, and whatever the harmony model has a part in on the `stated`.
    """
    follows_stated = task in ("harmony", "keys") or "harmony" in dict(made_from)
    return (*(basis if task == "patterns" else ()), *(stated if follows_stated else ()))


@dataclass(frozen=True)
class Stamps:
    """All that decides whether a score's layers are what would be made of it now."""

    corpora: tuple[str, ...]
    spelled: bool
    passages: str | None = None
    """The version of the model that has embedded them."""
    recipes: tuple[Recipe, ...] = ()
    """Without those of the layers that are `outrun`."""
    modelled: tuple[str, ...] = ()
    """The tasks for which it has a model's layer, however old."""
    asked_for: tuple[str, ...] = ()
    """The tasks that are kept up to date even if they do not run by default."""
    idiom: Idiom = "tonal"
    idiom_rules: str | None = None
    """Of a stored score, the stamp of the code that has found its idiom."""
    outrun: tuple[str, ...] = ()
    """The tasks of the model's layers under which people have changed the labels or the idiom."""
    has_other_idiom: bool = False
    """Whether some of them were made for another kind of music."""
    surplus: tuple[str, ...] = ()
    """Those of the model's layers that the idiom withholds, and that nobody has asked for."""
    is_kept: bool = True
    """Whether the score is kept analysed."""


@dataclass(frozen=True)
class Staleness:
    """What is wrong with all scores that have one stamp."""

    tasks: list[str]
    fingerprint: str
    """Of the recipes that they should have. A failed job names it, and is not repeated."""


@dataclass(frozen=True)
class StaleScore:
    """A score with layers that are missing, or that other models would make differently."""

    score_id: str
    title: str
    tasks: list[str]
    error: str | None
    """Why the models in use have failed on it, if they have."""
    requested: bool


@dataclass(frozen=True)
class _Made:
    """A stored layer of a model's, or of the notation's."""

    task: str
    source: str
    model: str | None
    """None also for an empty layer that holds the place of one that somebody wants."""
    made_from: Recipe
    built_on: list[str]
    is_chosen: bool

    @property
    def is_asked_for(self) -> bool:
        """Older releases ran every model unasked, and stamped no code. Such layers ask nothing."""
        return self.source == "model" and (self.model is None or CODE in dict(self.made_from))

    @property
    def idiom(self) -> Idiom | None:
        """The one that it was made for, if that matters and is known."""
        inputs = dict(self.made_from)
        if self.task not in IDIOM_TASKS or CODE not in inputs:
            return None
        return cast(Idiom, inputs.get("idiom", "tonal"))

    def rests_on(self, basis: list[str], stated: list[str]) -> bool:
        """Whether it is built on these states of people's layers."""
        return tuple(self.built_on) == built_on(self.task, self.made_from, basis, stated)


def _is_surplus(layer: _Made, row: Row, idiom: Idiom) -> bool:
    """What a person has preferred stays. So does what she has corrected, unless she chooses."""
    if layer.task not in WITHHELD[idiom] or layer.model is None or layer.is_chosen:
        return False
    was_asked_for = layer.idiom is not None and layer.task in WITHHELD[layer.idiom]
    is_worked_on = layer.task in row["corrected"] and row["idiom"]["idiom_source"] == "notes"
    return not (was_asked_for or is_worked_on)


def _stamps(row: Row) -> Stamps:
    idiom: Idiom = row["idiom"]["idiom"] or "tonal"
    layers = [
        _Made(task, source, model, tuple(map(parse_stamp, made_from)), states, is_chosen)
        for task, source, model, made_from, states, is_chosen in sorted(row["layers"])
    ]
    modelled = [x for x in layers if x.model]
    of_other_idiom = [x for x in modelled if x.idiom not in (None, idiom)]
    outrun = [
        x for x in modelled if x in of_other_idiom or not x.rests_on(row["basis"], row["stated"])
    ]
    surplus = [x for x in layers if _is_surplus(x, row, idiom)]
    wanted = [x for x in layers if x.is_asked_for or (x.model and x.task in WITHHELD[idiom])]
    return Stamps(
        corpora=tuple(row["corpora"]),
        spelled=row["spelled"],
        passages=row["passages"],
        recipes=tuple(
            ((x.task, x.model or x.source), *x.made_from) for x in layers if x not in outrun
        ),
        modelled=tuple(x.task for x in modelled),
        asked_for=tuple(x.task for x in wanted if x not in surplus),
        idiom=idiom,
        idiom_rules=row["idiom"]["found_by"] or "",
        outrun=tuple(x.task for x in outrun),
        has_other_idiom=bool(of_other_idiom),
        surplus=tuple(x.task for x in surplus),
        is_kept=row["is_kept"],
    )


def read_stamps(tx: Transaction, score_ids: Collection[str]) -> dict[str, Stamps]:
    """Of those scores that are stored, kept analysed or not."""
    return {row["id"]: _stamps(row) for row in rows(tx, _OF_SCORES, ids=list(score_ids), **_TASKS)}


def restamp(tx: Transaction, score_ids: Collection[str]) -> dict[str, Stamps]:
    """Settle the idiom and renew `Score.stamp`. Returns the stamps of the scores kept analysed."""
    kept, changed = {}, []
    for row in rows(tx, _OF_SCORES, ids=list(score_ids), **_TASKS):
        properties = settled_properties(row["idiom"])
        is_revised = bool(properties and row["idiom"]["idiom"])
        row["idiom"] |= properties
        new = None
        if row["is_kept"]:
            kept[row["id"]] = _stamps(row)
            new = hashlib.sha256(repr(kept[row["id"]]).encode()).hexdigest()[:16]
        if properties or new != row["stamp"]:
            properties["stamp"] = new
            changed.append({"id": row["id"], "properties": properties, "is_revised": is_revised})
    if changed:
        write_lists(tx, _RESTAMP, rows=changed)
    return kept


def keep_analysed(database: Database, score_ids: Collection[str]) -> dict[str, Stamps]:
    """From now on, these scores' missing layers count as a backlog. Returns as `restamp` does."""

    def transaction(tx: Transaction) -> dict[str, Stamps]:
        write_lists(tx, _KEEP_ANALYSED, ids=sorted(score_ids))
        return restamp(tx, score_ids)

    return database.writing(transaction) if score_ids else {}


def distinct_stamps(database: Database) -> dict[str, Stamps]:
    """Those of all scores that are kept analysed, by `Score.stamp`."""
    return {row["stamp"]: _stamps(row) for row in database.read(_ONE_OF_EACH, **_TASKS)}


def stale_scores(database: Database, stale: Mapping[str, Staleness]) -> list[StaleScore]:
    """The scores with these stamps. Those that were asked for come first, and then the newest."""
    wanted = {name: found.fingerprint for name, found in stale.items()}
    return [
        StaleScore(x["id"], x["title"], stale[x["stamp"]].tasks, x["error"], x["requested"])
        for x in database.read(_STALE + _LISTED, wanted=wanted, only_requested=False)
    ]


def due_scores(
    database: Database,
    stale: Mapping[str, Staleness],
    count: int,
    *,
    only_requested: bool,
    taken: Collection[str],
) -> dict[str, Staleness]:
    """By their ids, the first `count` of them that have not failed and are not `taken`."""
    found = database.read(
        _STALE + _DUE + _LISTED + " LIMIT $count",
        wanted={name: found.fingerprint for name, found in stale.items()},
        only_requested=only_requested,
        taken=list(taken),
        count=count,
    )
    return {row["id"]: stale[row["stamp"]] for row in found}


def request_reanalysis(database: Database, score_ids: Collection[str]) -> None:
    """These scores go first, are not held back, and get another try where they have failed."""
    database.write(_REQUEST, ids=list(score_ids))


def end_requests(database: Database, score_ids: Collection[str]) -> None:
    """The scores have had their turn."""
    database.write(_SERVED, ids=list(score_ids))


def scores_being_corrected(database: Database) -> list[str]:
    """Those with an open job that follows a correction, and that will renew their layers."""
    return list(database.read(_FOLLOWING)[0]["scores"])
