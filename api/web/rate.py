"""A limit on the rate of requests."""

import time

_CLIENTS = 10_000


class RateLimit:
    """Each client has a minute's worth of requests in hand, which refills steadily."""

    def __init__(self, per_minute: int) -> None:
        self._per_minute = per_minute
        self._left: dict[str, tuple[float, float]] = {}

    def wait(self, client: str) -> float:
        """Count a request. Returns 0 if it may pass, and else the seconds until one may."""
        now = time.monotonic()
        left, since = self._left.pop(client, (self._per_minute, now))
        left = min(left + (now - since) * self._per_minute / 60, self._per_minute)
        self._left[client] = (left - 1 if left >= 1 else left, now)
        if len(self._left) > _CLIENTS:
            del self._left[next(iter(self._left))]
        return max(1 - left, 0) * 60 / self._per_minute
