"""Workers on standby leave a queue alone while a worker on a GPU serves it.

That worker keeps a key in Redis for each of its queues. The keys run out with the lease, so the
others take over when it has gone.
"""

import logging

from celery.worker.consumer import Consumer
from redis import Redis, RedisError

from graphstore.stalls import silence_allowed
from scoregraph.settings import Settings
from workers.runtime.pulse import PULSE_SECONDS

log = logging.getLogger(__name__)


class QueueSharing:
    """One worker's part in this. Without Redis it has none."""

    def __init__(self, consumer: Consumer, settings: Settings) -> None:
        self._consumer, self._settings = consumer, settings
        self._queues = dict(consumer.app.amqp.queues.consume_from)

    def update(self) -> None:
        """Call this with each pulse."""
        connection = self._consumer.connection
        if connection.transport.driver_type != "redis":
            return
        try:
            with connection.default_channel.conn_or_acquire() as client:
                for queue in self._queues:
                    self._share(client, queue)
        except RedisError as error:
            log.warning("The queues stay as they are: %s", error)

    def _share(self, client: Redis, queue: str) -> None:
        key, settings = f"scoregraph:gpu:{queue}", self._settings
        if settings.device == "cuda":
            seconds = silence_allowed(settings.lease_seconds) + PULSE_SECONDS
            client.set(key, 1, px=round(1000 * seconds))
        elif settings.standby:
            self._serve(queue, wanted=not client.exists(key))

    def _serve(self, queue: str, *, wanted: bool) -> None:
        tasks = self._consumer.task_consumer
        if tasks.consuming_from(queue) == wanted:
            return
        if wanted:
            log.info("Taking the queue %s, which no GPU serves.", queue)
            tasks.add_queue(self._queues[queue])
            tasks.consume()
        else:
            log.info("Leaving the queue %s to a GPU.", queue)
            tasks.cancel_by_queue(queue)
