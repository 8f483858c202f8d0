"""kombu's `filesystem` transport, made safe for processes that read while others write.

kombu creates a message's file and fills it afterwards, and a worker that reads it in between
stops for good. Its file of bindings has the same gap.
"""

import json
import time
import uuid
from contextlib import suppress
from pathlib import Path
from queue import Empty
from typing import Any

from celery.worker import state
from kombu.asynchronous import Hub
from kombu.transport import filesystem, virtual
from kombu.utils.json import dumps, loads

_POLL_SECONDS_IDLE, _POLL_SECONDS_BUSY = 0.1, 0.015


class _NoPrefetch(virtual.QoS):
    """What `worker_disable_prefetch` does, which Celery has for Redis only."""

    def can_consume(self) -> bool:
        # A worker's prefetch count is the number of its processes.
        return not self.prefetch_count or len(state.reserved_requests) < self.prefetch_count


class Channel(filesystem.Channel):
    QoS = _NoPrefetch
    # Nothing is broadcast, so the bindings stay in memory.
    supports_fanout = False
    get_table = virtual.Channel.get_table

    def _put(self, queue: str, payload: object, **_: object) -> None:
        draft = Path(self.data_folder_out) / f"{time.time_ns()}_{uuid.uuid4()}.{queue}.draft"
        try:
            draft.write_text(dumps(payload))
            draft.rename(draft.with_suffix(".msg"))
        finally:
            draft.unlink(missing_ok=True)

    def _get(self, queue: str) -> Any:
        for path in sorted(Path(self.data_folder_in).glob(f"*.{queue}.msg")):
            # Only one reader can remove a file. The sweep replaces what a power cut has damaged.
            with suppress(FileNotFoundError, json.JSONDecodeError):
                text = path.read_text(errors="replace")
                path.unlink()
                return loads(text)
        raise Empty


class Transport(filesystem.Transport):
    """It runs in the worker's event loop, as Redis's does.

    Celery then gives each process of the pool a pipe of its own. Otherwise they share one under a
    lock, and a process that dies or stops while it waits for a job blocks all the others.
    """

    Channel = Channel
    implements = filesystem.Transport.implements.extend(asynchronous=True)

    def register_with_event_loop(self, connection: object, loop: Hub) -> None:
        """A busy worker looks more often, or its processes would stand idle between short jobs."""

        def poll() -> None:
            if not self.channels:
                return
            try:
                with suppress(Empty):
                    while True:
                        self.cycle.get(self._deliver)
            finally:
                busy = bool(state.reserved_requests)
                loop.call_later(_POLL_SECONDS_BUSY if busy else _POLL_SECONDS_IDLE, poll)

        loop.call_later(_POLL_SECONDS_IDLE, poll)
