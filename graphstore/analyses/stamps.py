"""What each model's layer was made from, and the scores whose layers are missing or stale.

A score is kept analysed if it has `analyze: true`. One that was stored without analysis is not,
until someone asks. `reanalyze: true` marks a score that someone has asked for.
"""

import hashlib
from collections.abc import Collection, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from graphstore.database import Database
from scoregraph.code_hash import CODE
from scoregraph.model.patterns import BASIS

PEOPLES_BASIS = """COLLECT {
  MATCH (s)<-[:OF]-(b:Analysis {preferred: true})
  WHERE b.task IN $basis AND (b.source <> 'model' OR b.author IS NOT NULL)
  RETURN b.task + ' ' + b.digest + ' ' + toString(b.created) ORDER BY b.task
}"""
"""Of the score `s`, the states of the layers that take the models' place under its patterns."""
CORPORA_OF_SCORE = "COLLECT { MATCH (c:Corpus)-[:CONTAINS]->(s) RETURN c.name ORDER BY c.name }"
"""The sorted names of the corpora that the score `s` is in."""

# Older releases ran every model unasked, and stamped no code. Such layers ask for nothing.
# A layer without a model holds the place of one that somebody has preferred.
_STALE = f"""
WHERE s.analyze AND NOT s:Replaced
WITH s, {PEOPLES_BASIS} AS basis, {CORPORA_OF_SCORE} AS corpora,
  [(s)<-[:OF]-(a:Analysis) WHERE a.source IN ['model', 'notation'] AND a.author IS NULL | a] AS own
WITH s, head([x IN $expected WHERE x.corpora = corpora AND x.spelled = s.spelled]) AS expected,
  [a IN own WHERE a.task <> 'patterns' OR coalesce(a.built_on, []) = basis |
    [a.task + ' ' + coalesce(a.model, a.source)] + coalesce(a.made_from, [])] AS present,
  [a IN own WHERE a.source = 'model'
    AND (a.model IS NULL OR any(x IN a.made_from WHERE x STARTS WITH '{CODE} ')) |
    a.task] AS asked_for
WITH s, [wanted IN expected.layers
  WHERE (wanted.by_default OR wanted.name IN asked_for) AND NOT wanted.stamps IN present |
  wanted.name] AS stale
WITH s, CASE WHEN stale = [] AND s.passages <> $passages THEN ['passages'] ELSE stale END AS stale
WHERE stale <> []
WITH s, stale, head(COLLECT {{
  MATCH (j:Job {{score_id: s.id, kind: 'reanalyse', state: 'failed'}})
  WHERE j.request CONTAINS $fingerprint RETURN j.error
}}) AS error
"""
_ORDER = "ORDER BY coalesce(s.reanalyze, false) DESC, s.created DESC, s.id"
_LISTED = f"""{_STALE}
RETURN s.id AS score_id, s.title AS title, stale AS tasks, error,
  coalesce(s.reanalyze, false) AS requested
{_ORDER}
"""
# The scores are sorted before their layers are read, so that the reading stops at the limit.
_DUE = f"""
OPTIONAL MATCH (last:Score {{id: $after}})
MATCH (s:Score)
WHERE (s.reanalyze OR (NOT $held AND (last IS NULL OR s.created <= last.created)))
  AND NOT s.id IN $taken
WITH s {_ORDER}
{_STALE}
WHERE error IS NULL
RETURN s.id AS id LIMIT $count
"""
_KEEP_ANALYSED = "MATCH (s:Score) WHERE s.id IN $ids AND s.analyze IS NULL SET s.analyze = true"
_REQUEST = """
UNWIND $ids AS id MATCH (s:Score {id: id}) SET s.reanalyze = true
WITH s MATCH (j:Job {score_id: s.id, kind: 'reanalyse', state: 'failed'}) DETACH DELETE j
"""
_SERVED = "MATCH (s:Score {id: $id}) WHERE s.reanalyze REMOVE s.reanalyze"
_FOLLOWING = """
MATCH (j:Job) WHERE j.state IN ['queued', 'running'] AND j.kind IN ['guide', 'patterns']
RETURN collect(j.score_id) AS scores
"""


def stamp(task: str, version: str) -> str:
    """An element of an `Analysis` node's `made_from`."""
    return f"{task} {version}"


def parse_stamp(text: str) -> tuple[str, str]:
    """The reverse of `stamp`."""
    task, _, version = text.partition(" ")
    return task, version


@dataclass(frozen=True)
class Wanted:
    """A layer as it would be made now."""

    name: str
    """Its task, or `notation` for the layers of what a file states."""
    stamps: tuple[str, ...]
    """Of its own task and version, and then its `made_from`."""
    by_default: bool = True
    """If not, only a score that has such a layer needs it."""


@dataclass(frozen=True)
class Situation:
    """The layers of a score that is in just these corpora, and has note names or not."""

    corpora: Sequence[str]
    spelled: bool
    layers: Sequence[Wanted]


@dataclass(frozen=True)
class Expected:
    """What the models in use would make of the scores."""

    situations: Sequence[Situation]
    passages: str
    """The version that embeds all passages, since only those of one model can be compared."""

    @property
    def fingerprint(self) -> str:
        """Changes with the models in use, and with their code."""
        stamps = sorted({layer.stamps for each in self.situations for layer in each.layers})
        return hashlib.sha256(repr(stamps).encode()).hexdigest()[:16]


@dataclass(frozen=True)
class StaleScore:
    """A score with layers that are missing, or that other models would make differently."""

    score_id: str
    title: str
    tasks: list[str]
    error: str | None
    """Why the models in use have failed on it, if they have."""
    requested: bool


def _stale_parameters(expected: Expected) -> dict[str, Any]:
    """What `_STALE` compares the layers with."""
    return {
        "basis": list(BASIS),
        "expected": [asdict(situation) for situation in expected.situations],
        "passages": expected.passages,
        "fingerprint": expected.fingerprint,
    }


def stale_scores(
    database: Database, expected: Expected, score_id: str | None = None
) -> list[StaleScore]:
    """Those that were asked for come first, and then the newest."""
    # Every analysis asks about its own score, which must not scan the library.
    scores = "MATCH (s:Score)" if score_id is None else "MATCH (s:Score {id: $id})"
    found = database.read(scores + _LISTED, id=score_id, **_stale_parameters(expected))
    return [StaleScore(**row) for row in found]


def due_scores(
    database: Database,
    expected: Expected,
    count: int,
    *,
    held: bool,
    taken: Collection[str],
    after: str | None = None,
) -> list[str]:
    """The ids of the first `count` stale scores that have not failed and are not `taken`.

    If the backlog is `held`, only those that were asked for are due. The others are looked for
    from the score `after` on, and from the newest only when none is left there. So a pass through
    the library does not read the layers that it has renewed again for each score.
    """
    asked = _stale_parameters(expected) | {"count": count, "held": held, "taken": list(taken)}
    found = database.read(_DUE, after=after, **asked)
    if after is not None and not found:
        found = database.read(_DUE, after=None, **asked)
    return [row["id"] for row in found]


def keep_analysed(database: Database, score_ids: Collection[str]) -> None:
    """From now on, these scores' missing layers count as a backlog."""
    database.write(_KEEP_ANALYSED, ids=list(score_ids))


def request_reanalysis(database: Database, score_ids: Collection[str]) -> None:
    """These scores go first, are not held back, and get another try where they have failed."""
    database.write(_REQUEST, ids=list(score_ids))


def end_request(database: Database, score_id: str) -> None:
    """The score has had its turn."""
    database.write(_SERVED, id=score_id)


def scores_being_corrected(database: Database) -> list[str]:
    """Those with an open job that follows a correction, and that will renew their patterns."""
    return list(database.read(_FOLLOWING)[0]["scores"])
