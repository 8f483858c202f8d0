"""`Job` nodes: the record of all that workers do. A message only points at one.

A worker claims a job, or a batch of them, and holds a lease, which it renews. A job whose lease
runs out goes back to the queue. Every change locks the node first and checks its state afterwards,
so that two workers never both win.
"""

import json
import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Any, Literal

from graphstore.database import Database, Row
from scoregraph.disk import using_reserve
from scoregraph.errors import NotFoundError

Kind = Literal[
    "ingest", "infer", "explain", "guide", "patterns", "train", "retrain", "reanalyse", "collect",
    "ties",
]  # fmt: skip
State = Literal["queued", "running", "done", "failed"]

MAX_ATTEMPTS = 3
LONG_KINDS = ("train", "retrain")
"""They share the queue `train`, so that they never hold up the others."""
ANALYSIS_KINDS = ("ingest", "infer", "reanalyse")
"""Each stores or analyses scores. A `collect` job only feeds them."""
URGENT_KINDS = ("ingest", "infer", "explain", "guide", "patterns")
"""A person waits for each of these."""

_LOCKED = "MATCH (j:Job {id: $id}) SET j.lock = true REMOVE j.lock WITH j WHERE "
_OPEN_FOR = """
MATCH (j:Job) WHERE j.state IN ['queued', 'running']
  AND ((j.kind = 'infer' AND j.request CONTAINS $id)
    OR (j.kind IN ['reanalyse', 'patterns'] AND j.score_id = $id))
RETURN j.id AS id ORDER BY j.created
"""
_IS_OPEN = "j.state IN ['queued', 'running'] "
_IS_OWNED = "j.state = 'running' AND j.owner = $owner "
_IS_EXPIRED = "j.state = 'running' AND j.lease_until < timestamp() "
_CREATE = """
UNWIND $jobs AS new
CREATE (j:Job {state: 'queued', progress: 0.0, attempts: 0, created: datetime(), sent: timestamp()})
SET j += new
RETURN properties(j) AS job
"""
_ONCE = """
MERGE (j:Job {id: $id})
ON CREATE SET j.kind = $kind, j.request = $request, j.score_id = $score_id, j.state = 'failed'
SET j.lock = true REMOVE j.lock
FOREACH (again IN CASE j.state WHEN 'failed' THEN [true] ELSE [] END |
  SET j.state = 'queued', j.progress = 0.0, j.attempts = 0, j.error = null,
      j.created = datetime(), j.sent = timestamp())
RETURN properties(j) AS job
"""
_ANEW = """
MERGE (j:Job {id: $id}) SET j.lock = true REMOVE j.lock
FOREACH (again IN CASE WHEN j.state IN ['queued', 'running'] THEN [] ELSE [true] END |
  SET j = {id: $id, kind: $kind, state: 'queued', request: $request, progress: 0.0, attempts: 0,
           created: datetime(), sent: timestamp()})
RETURN properties(j) AS job
"""
_START = """
SET j.lock = true REMOVE j.lock
WITH j WHERE j.state = 'queued'
SET j.state = 'running', j.owner = $owner, j.lease_until = timestamp() + $lease,
    j.attempts = j.attempts + 1
RETURN properties(j) AS job
"""
_CLAIM = "MATCH (j:Job {id: $id})" + _START
# A job that has been tried before goes alone, since its file may be what killed the worker.
_CLAIM_MORE = f"""
MATCH (first:Job {{id: $id, attempts: 1, batchable: true}})
WITH COLLECT {{
  MATCH (j:Job {{state: 'queued', kind: first.kind, attempts: 0, batchable: true}})
  WHERE j.created >= first.created
  RETURN j ORDER BY j.created, j.position
}} AS waiting
UNWIND waiting[..size(waiting) / $sharers][..$most] AS j
{_START}"""
_NEXT = """
MATCH (j:Job {state: 'queued', kind: $kind})
RETURN properties(j) AS job ORDER BY j.created, j.position LIMIT 1
"""
_RENEW = """
MATCH (j:Job {state: 'running', owner: $owner}) SET j.lock = true REMOVE j.lock
WITH j WHERE j.state = 'running' AND j.owner = $owner
SET j.lease_until = timestamp() + $lease, j.progress = $progress, j.message = $message
RETURN j.id AS id
"""
_END = """
UNWIND $endings AS ending MATCH (j:Job {id: ending.id}) SET j.lock = true REMOVE j.lock
WITH j, ending WHERE %s
SET j.state = CASE WHEN ending.error IS NULL THEN 'done' ELSE 'failed' END,
    j.progress = CASE WHEN ending.error IS NULL THEN 1.0 ELSE j.progress END,
    j.error = ending.error, j.result = ending.result, j.ended = datetime(),
    j.score_id = coalesce(ending.score_id, j.score_id), j.owner = null, j.lease_until = null
"""
_EXPIRED = """
MATCH (j:Job {state: 'running'}) WHERE j.lease_until < timestamp()
RETURN j.id AS id, j.attempts AS attempts
"""
_REQUEUE = """
SET j.state = 'queued', j.owner = null, j.lease_until = null, j.sent = timestamp()
RETURN properties(j) AS job
"""
_SO_FAR = "SET j.result = $result, j.progress = $progress, j.message = $message, j.attempts = 0"
_FORGOTTEN = """
WITH COLLECT { MATCH (busy:Job {state: 'running'}) RETURN busy.kind } AS running
WITH running + CASE WHEN any(kind IN running WHERE kind IN $long) THEN $long ELSE [] END AS busy
MATCH (j:Job {state: 'queued'}) WHERE j.sent < timestamp() - $age AND NOT j.kind IN busy
WITH j ORDER BY j.sent LIMIT 200
SET j.sent = timestamp()
RETURN properties(j) AS job
"""
_ARRIVING = """
MATCH (j:Job {kind: 'ingest'}) WHERE j.state IN ['queued', 'running'] RETURN count(j) AS files
"""
_OPEN = """
MATCH (j:Job) WHERE j.state IN ['queued', 'running'] AND j.kind IN $kinds
RETURN j.kind AS kind, j.score_id AS score_id
"""
_LATEST = """
MATCH (j:Job) RETURN properties(j) AS job
ORDER BY j.state IN ['queued', 'running'] DESC, j.created DESC, j.position LIMIT $count
"""
_INTERRUPTED = """
MATCH (j:Job {state: 'running'}) WHERE j.owner STARTS WITH $prefix
SET j.lock = true REMOVE j.lock
WITH j WHERE j.state = 'running' AND j.owner STARTS WITH $prefix
"""
_IS_OLD = "j.state IN ['done', 'failed'] AND j.ended < datetime() - duration({seconds: $age})"
_RETRAININGS = """
MATCH (j:Job {kind: 'retrain'}) WHERE j.state IN ['done', 'failed']
RETURN properties(j) AS job ORDER BY j.ended
"""
_PRUNE = f"""
MATCH (j:Job) WHERE {_IS_OLD} AND NOT j.id IN $kept
WITH j LIMIT 1000
SET j.lock = true REMOVE j.lock
WITH j WHERE {_IS_OLD}
DETACH DELETE j
RETURN count(*) AS pruned
"""


@dataclass(frozen=True)
class Job:
    id: str
    kind: Kind
    state: State
    request: dict[str, Any]
    progress: float
    attempts: int
    score_id: str | None = None
    message: str | None = None
    error: str | None = None
    result: dict[str, Any] | None = None

    @property
    def ended(self) -> bool:
        return self.state in ("done", "failed")


@dataclass(frozen=True)
class Ending:
    """How a job ends. With an `error` it has failed."""

    id: str
    result: dict[str, Any] | None = None
    error: str | None = None
    score_id: str | None = None


def _jobs(found: list[Row]) -> list[Job]:
    return [
        Job(
            **{name: job.get(name) for name in Job.__annotations__}
            | {name: json.loads(job.get(name, "null")) for name in ("request", "result")}
        )
        for job in (row["job"] for row in found)
    ]


def _properties(kind: Kind, request: dict[str, Any]) -> Row:
    return {"id": uuid.uuid4().hex, "kind": kind, "request": json.dumps(request)}


@dataclass(frozen=True)
class Jobs:
    database: Database
    lease_seconds: float = 30

    @property
    def _lease(self) -> int:
        return round(self.lease_seconds * 1000)

    def create(self, kind: Kind, request: dict[str, Any], *, score_id: str | None = None) -> Job:
        """A queued job. `Context.send` tells the workers of it."""
        new = _properties(kind, request) | {"score_id": score_id}
        return _jobs(self.database.write(_CREATE, jobs=[new]))[0]

    def create_many(
        self, kind: Kind, requests: Sequence[dict[str, Any]], batchable: Sequence[bool]
    ) -> list[Job]:
        """Of those that are `batchable` a worker may take several at once, by `claim_more`."""
        new = [
            _properties(kind, request) | {"position": position, "batchable": batchable[position]}
            for position, request in enumerate(requests)
        ]
        return _jobs(self.database.write(_CREATE, jobs=new))

    def create_once(
        self, job_id: str, kind: Kind, request: dict[str, Any], *, score_id: str | None = None
    ) -> Job:
        """The job with that id, queued anew only if there is none or it has failed."""
        values = {"kind": kind, "request": json.dumps(request), "score_id": score_id}
        return _jobs(self.database.write(_ONCE, id=job_id, **values))[0]

    def create_anew(self, job_id: str, kind: Kind, request: dict[str, Any]) -> Job:
        """The open job with that id, or else a new one in place of any that has ended."""
        found = self.database.write(_ANEW, id=job_id, kind=kind, request=json.dumps(request))
        return _jobs(found)[0]

    def get(self, job_id: str) -> Job:
        if not (found := self.get_many([job_id])):
            raise NotFoundError(f"There is no job with the id {job_id!r}.")
        return found[0]

    def get_many(self, ids: Sequence[str]) -> list[Job]:
        query = "UNWIND $ids AS id MATCH (j:Job {id: id}) RETURN properties(j) AS job"
        return _jobs(self.database.read(query, ids=list(ids)))

    def waiting(self, score_id: str, kinds: Sequence[Kind]) -> bool:
        """Whether a job of one of the kinds is queued for a score."""
        query = "MATCH (j:Job {score_id: $id, state: 'queued'}) WHERE j.kind IN $kinds RETURN j.id"
        return bool(self.database.read(query, id=score_id, kinds=list(kinds)))

    def has_failed(self, score_id: str) -> bool:
        """Whether the backlog has failed on a score."""
        query = "MATCH (j:Job {score_id: $id, kind: 'reanalyse', state: 'failed'}) RETURN j.id"
        return bool(self.database.read(query, id=score_id))

    def open_for(self, score_id: str) -> list[str]:
        """The ids of the queued or running jobs that analyse a stored score."""
        return [row["id"] for row in self.database.read(_OPEN_FOR, id=score_id)]

    def counts(self) -> dict[str, int]:
        found = self.database.read("MATCH (j:Job) RETURN j.state AS state, count(*) AS jobs")
        return {row["state"]: row["jobs"] for row in found}

    def arriving(self) -> int:
        """How many files wait to be stored, or for their first analysis."""
        return int(self.database.read(_ARRIVING)[0]["files"])

    def open_analyses(self) -> list[tuple[str, str | None]]:
        """The kind and the score of each job that is about to store or analyse something."""
        found = self.database.read(_OPEN, kinds=list(ANALYSIS_KINDS))
        return [(row["kind"], row["score_id"]) for row in found]

    def analysing(self) -> bool:
        """Whether any score is being stored or analysed, or waits for that in a collection."""
        return self.any_open((*ANALYSIS_KINDS, "collect"))

    def any_open(self, kinds: Sequence[str]) -> bool:
        """Whether a job of one of the kinds is queued or running."""
        return bool(self.database.read(_OPEN + "LIMIT 1", kinds=list(kinds)))

    def latest(self, count: int) -> list[Job]:
        """Open jobs first."""
        return _jobs(self.database.read(_LATEST, count=count))

    @using_reserve()
    def cancel(self, job_id: str) -> bool:
        """Its worker notices when it next renews the lease. False if the job had ended."""
        if self.get(job_id).ended:
            return False
        self._end(_IS_OPEN, [Ending(job_id, error="Cancelled.")])
        return True

    def claim(self, job_id: str, owner: str) -> Job | None:
        """Start a job, unless it has been started or ended already."""
        found = _jobs(self.database.write(_CLAIM, id=job_id, owner=owner, lease=self._lease))
        return found[0] if found else None

    def claim_more(self, job: Job, owner: str, *, most: int, sharers: int) -> list[Job]:
        """With a claimed job that is batchable, start its share of those that wait behind it."""
        values = {"lease": self._lease, "most": most, "sharers": sharers}
        return _jobs(self.database.write(_CLAIM_MORE, id=job.id, owner=owner, **values))

    def next_in_line(self, kind: Kind) -> list[Job]:
        """The job of a kind that has waited longest, if any waits."""
        return _jobs(self.database.read(_NEXT, kind=kind))

    @using_reserve()
    def renew(self, owner: str, progress: float, message: str | None = None) -> bool:
        """Extend the lease of an owner's jobs. False means that it has none any longer."""
        values = {"lease": self._lease, "progress": progress, "message": message}
        return bool(self.database.write(_RENEW, owner=owner, **values))

    def is_owner(self, owner: str) -> bool:
        """Whether any job is still the owner's. This takes no lock."""
        query = "MATCH (j:Job {state: 'running', owner: $owner}) RETURN j.id"
        return bool(self.database.read(query, owner=owner))

    def end(self, owner: str, endings: Sequence[Ending]) -> None:
        """End those of the jobs that are still the owner's."""
        self._end(_IS_OWNED, endings, owner)

    def finish(self, job_id: str, owner: str, result: dict[str, Any]) -> None:
        self.end(owner, [Ending(job_id, result)])

    def fail(self, job_id: str, owner: str, error: str) -> None:
        self.end(owner, [Ending(job_id, error=error)])

    def _end(self, condition: str, endings: Sequence[Ending], owner: str = "") -> None:
        plain = [
            vars(x) | {"result": None if x.result is None else json.dumps(x.result)}
            for x in endings
        ]
        self.database.write(_END % condition, endings=plain, owner=owner)

    def yield_turn(
        self, job_id: str, owner: str, result: dict[str, Any], progress: float, message: str
    ) -> list[Job]:
        """Queue a job again with its result so far. Returns it, unless it has been cancelled."""
        query = _LOCKED + _IS_OWNED + _SO_FAR + _REQUEUE
        values = {"result": json.dumps(result), "progress": progress, "message": message}
        return _jobs(self.database.write(query, id=job_id, owner=owner, **values))

    def sweep(self) -> list[Job]:
        """Return the jobs to send again: those whose worker died or whose message was lost.

        A message counts as lost only while no job of its queue runs, since until then it may
        just be waiting its turn.
        """
        again = []
        for row in self.database.read(_EXPIRED):
            if row["attempts"] < MAX_ATTEMPTS:
                again += self.database.write(_LOCKED + _IS_EXPIRED + _REQUEUE, id=row["id"])
            else:
                error = f"The worker died on each of {MAX_ATTEMPTS} attempts. See its log."
                self._end(_IS_EXPIRED, [Ending(row["id"], error=error)])
        again += self.database.write(_FORGOTTEN, age=self._lease // 2, long=list(LONG_KINDS))
        return _jobs(again)

    def prune(self, age: timedelta) -> int:
        """Delete up to 1,000 jobs that ended longer ago than `age`, and return how many.

        Each task keeps its last retraining that was done, or the same labels would be learned
        again, and its last that failed, for the cause.
        """
        retrainings = _jobs(self.database.read(_RETRAININGS))
        last = {(job.request.get("task"), job.state): job.id for job in retrainings}
        (row,) = self.database.write(_PRUNE, age=age.total_seconds(), kept=list(last.values()))
        return int(row["pruned"])

    @using_reserve()
    def release(self, owner_prefix: str) -> list[Job]:
        """Queue the jobs that their workers give back on purpose, without counting the attempt."""
        query = _INTERRUPTED + "SET j.attempts = j.attempts - 1" + _REQUEUE
        return _jobs(self.database.write(query, prefix=owner_prefix))
