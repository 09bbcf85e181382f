"""A limit on each sender's rate, so that one flooding terminal cannot starve the others."""

import time
from dataclasses import dataclass

from twin.plant.settings import Limits
from twin.protocol.requests import Refusal

MAX_SENDERS = 10_000
"""Beyond so many senders, the one that has been silent for longest is forgotten."""


@dataclass(slots=True)
class _Bucket:
    """A sender's token bucket. Each message takes one token out of it."""

    tokens: float
    filled_at: float
    """When it was last filled, in minutes by the daemon's clock."""
    filled_at_real: float
    """The same moment, in seconds by `time.monotonic`."""

    def fill(self, limits: Limits, now: float, real_now: float) -> None:
        """Add the tokens for the time that has passed.

        The faster of the two clocks counts. A floor that is played under the events clock sends
        a day's messages in seconds, and that clock stands still while nobody moves it.
        """
        seconds = max((now - self.filled_at) * 60, real_now - self.filled_at_real)
        self.tokens = min(self.tokens + seconds * limits.messages_per_second, limits.burst)
        self.filled_at = now
        self.filled_at_real = real_now


class RateLimiter:
    """Counts the messages of each sender, and refuses those that come too fast."""

    def __init__(self) -> None:
        # By role and name, in the order in which the senders were last heard.
        self._buckets: dict[tuple[str, str], _Bucket] = {}

    def admit(self, role: str, name: str, limits: Limits, now: float) -> None:
        """Count one message at the daemon's time `now`, or refuse it."""
        real_now = time.monotonic()
        bucket = self._buckets.pop((role, name), None) or _Bucket(limits.burst, now, real_now)
        self._buckets[role, name] = bucket
        if len(self._buckets) > MAX_SENDERS:
            del self._buckets[next(iter(self._buckets))]

        bucket.fill(limits, now, real_now)
        if bucket.tokens < 1:
            rate = f"{limits.messages_per_second:g} messages a second"
            raise Refusal("rate_limited", f"more than {rate}; wait, then send it again")
        bucket.tokens -= 1
