"""Workers on standby leave a queue alone while a worker on a GPU serves it.

That worker keeps a key in Redis for each of its queues. The keys run out with the lease, so the
others take over when it has gone.
"""

import logging

import redis
from celery.worker.consumer import Consumer

from graphstore.stalls import silence_allowed
from scoregraph.settings import Settings
from workers.runtime.broker import broker_url
from workers.runtime.pulse import PULSE_SECONDS

log = logging.getLogger(__name__)


class QueueSharing:
    """One worker's part in this. Without Redis it has none."""

    def __init__(self, consumer: Consumer, settings: Settings) -> None:
        self._consumer, self._settings = consumer, settings
        self._queues = dict(consumer.app.amqp.queues.consume_from)
        url, seconds = broker_url(settings) or "", settings.answer_seconds
        is_redis = url.startswith(("redis://", "rediss://"))
        self._redis = redis.from_url(url, socket_timeout=seconds) if is_redis else None

    def update(self) -> None:
        """Call this with each pulse."""
        if self._redis is None:
            return
        try:
            for queue in self._queues:
                key = f"scoregraph:gpu:{queue}"
                if self._settings.device == "cuda":
                    seconds = silence_allowed(self._settings.lease_seconds) + PULSE_SECONDS
                    self._redis.set(key, 1, px=round(1000 * seconds))
                elif self._settings.standby:
                    self._serve(queue, wanted=not self._redis.exists(key))
        except redis.RedisError as error:
            log.warning("The queues stay as they are: %s", error)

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
