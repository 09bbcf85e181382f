"""The one stopwatch by which every search stops.

Use `now()` as you would use `time.monotonic()`:

    deadline = stopwatch.now() + seconds
    while stopwatch.now() < deadline:
        try_one_more()
        stopwatch.count(SECONDS_FOR_ONE_TRY)

Normally it reads real time. With FLOORTWIN_REPEATABLE=1 in the environment it reads the work that
the calling thread has reported with `count`, and searches run on that thread alone. A seed then
gives the same run however busy the machine is. The tests run in this mode, and so do the
processes that they start.

Work is counted in the seconds that it roughly takes, estimated from the size of the job and never
measured. The classes that call compiled kernels count their own work, and so do CP-SAT and GLOP. A
loop over anything else must count for itself, or in repeatable mode its deadline never comes.
"""

import math
import os
import threading
import time

VARIABLE = "FLOORTWIN_REPEATABLE"
"""The environment variable that turns on repeatable mode."""

MICROSECOND = 1e-6

_TICK = 2.0**-24
"""Work is counted in whole ticks. Their sums are exact, so earlier searches leave no rounding."""


class _Work(threading.local):
    """The work that has been counted. Each thread sees its own."""

    seconds = 0.0


_work = _Work()


def is_repeatable() -> bool:
    """Whether the stopwatch reads counted work in place of real time."""
    return os.environ.get(VARIABLE) == "1"


def count(seconds: float) -> None:
    """Report work that this thread has done, in the seconds that it should have taken."""
    _work.seconds += math.ceil(seconds / _TICK) * _TICK


def counted() -> float:
    """All the work that this thread has reported, in either mode."""
    return _work.seconds


def now() -> float:
    """Seconds since an arbitrary moment. Compare only readings that one thread has taken."""
    return counted() if is_repeatable() else time.monotonic()


def thread_time() -> float:
    """As `now`, but without the time in which this thread was not running."""
    return counted() if is_repeatable() else time.thread_time()
