"""The `ties` job: one turn at the upkeep of the ties between scores."""

import time

from graphstore.jobs import URGENT_KINDS
from workers.library.ties import upkeep_steps
from workers.runtime.context import Context
from workers.runtime.lease import Lease

_TURN_SECONDS = 5
"""The sweep and the backlog may be waiting for this process."""


def run_ties(context: Context, lease: Lease) -> None:
    """The turn ends as soon as there is a job that a person waits for."""
    started = time.monotonic()
    for _ in upkeep_steps(context):
        lease.report(0, "Finding which scores share material")
        if time.monotonic() - started > _TURN_SECONDS or context.jobs.any_open(URGENT_KINDS):
            break
    context.jobs.finish(lease.job.id, lease.owner, {})
