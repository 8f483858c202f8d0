"""One process's connections to the database, the broker and the artifacts."""

import logging
from collections.abc import Iterable
from functools import cached_property
from types import TracebackType
from typing import Self

from celery import Celery
from kombu.exceptions import KombuError

from graphstore.connect import connect
from graphstore.jobs import Job, Jobs
from graphstore.store import Store
from scoregraph.settings import Settings
from workers.runtime.artifacts import Artifacts
from workers.runtime.broker import make_app, task_name

log = logging.getLogger(__name__)


class Context:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.database = connect(settings)
        self.store = Store(self.database)
        self.jobs = Jobs(self.database, settings.lease_seconds)
        self.artifacts = Artifacts(settings)

    @cached_property
    def _celery(self) -> Celery:
        return make_app(self.settings)

    def send(self, jobs: Iterable[Job]) -> None:
        """Tell the workers of queued jobs. If the broker is down, the sweep sends them later."""
        for job in jobs:
            try:
                self._celery.send_task(task_name(job.kind), (job.id,))
            except (KombuError, OSError) as error:
                log.warning("Job %s waits for the broker: %s", job.id, error)
                return

    def broker_answers(self) -> bool:
        try:
            with self._celery.connection_for_write(connect_timeout=2) as connection:
                connection.ensure_connection(max_retries=0)
        except (KombuError, OSError):
            return False
        return True

    def close(self) -> None:
        self.database.close()
        if "_celery" in vars(self):
            self._celery.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self.close()
