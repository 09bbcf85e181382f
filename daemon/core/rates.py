"""A limit on each sender's rate, so that one flooding terminal cannot starve the others."""

import time

from twin.plant.settings import Limits
from twin.protocol.requests import Refusal

MAX_SENDERS = 10_000


class Rates:
    """Token buckets. They fill with the daemon's clock, and never slower than with real time."""

    def __init__(self) -> None:
        self._buckets: dict[tuple[str, str], tuple[float, float, float]] = {}

    def admit(self, sender: tuple[str, str], limits: Limits, now: float) -> None:
        """Count one message at the daemon's time `now`, or refuse it."""
        real = time.monotonic()
        tokens, then, real_then = self._buckets.pop(sender, (limits.burst, now, real))
        seconds = max((now - then) * 60, real - real_then)
        tokens = min(tokens + seconds * limits.messages_per_second, limits.burst)
        self._buckets[sender] = (tokens - 1 if tokens >= 1 else tokens, now, real)
        if len(self._buckets) > MAX_SENDERS:
            del self._buckets[next(iter(self._buckets))]
        if tokens < 1:
            rate = f"{limits.messages_per_second:g} messages a second"
            raise Refusal("rate_limited", f"more than {rate}; wait, then send it again")
