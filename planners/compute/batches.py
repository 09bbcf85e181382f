"""Batches of independent work: done in this process, on a pool of processes, or on Dask."""

import multiprocessing
import os
import signal
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import ExitStack
from functools import partial
from typing import TypeVar

from planners.compute import stopwatch
from twin.errors import Failure

Item = TypeVar("Item")
Result = TypeVar("Result")

WORTH_A_POOL = 4.0
"""Seconds of work below which starting processes costs more than it saves."""
_CONNECT_SECONDS = 10


def cores() -> int:
    """How many processor cores this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def chunks(seeds: range, size: int) -> list[range]:
    """The seeds in consecutive parts of `size`. The last may be smaller."""
    return [seeds[start : start + size] for start in range(0, len(seeds), size)]


class Batches(ExitStack):
    """Works out batches where that is quickest. The results do not depend on where.

    With the address of a Dask `scheduler`, all work goes there. Otherwise it is done in this
    process until it has taken long enough to be worth a pool. Use it in a `with` statement, whose
    end closes the pool or the connection.
    """

    def __init__(self, scheduler: str | None = None) -> None:
        super().__init__()
        self._scheduler = scheduler
        self._seconds_here = 0.0
        self._executor: Executor | None = None

    def map(self, work: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
        """The result of `work` for each item, in order. Both must be fit to be pickled."""
        for index, item in enumerate(items):
            if self._should_hand_over():
                yield from self._map_elsewhere(work, items[index:])
                return
            began = time.monotonic()  # Real time in any mode: it only decides where work is done.
            result = work(item)
            self._seconds_here += time.monotonic() - began
            yield result

    def _should_hand_over(self) -> bool:
        if self._scheduler or self._executor:
            return True
        return self._seconds_here > WORTH_A_POOL and cores() > 1

    def _map_elsewhere(
        self, work: Callable[[Item], Result], items: Sequence[Item]
    ) -> Iterator[Result]:
        if self._executor is None:
            self._executor = self._cluster(self._scheduler) if self._scheduler else self._pool()
        for result, seconds in self._executor.map(partial(_with_counted_work, work), items):
            stopwatch.count(seconds)
            yield result

    def _pool(self) -> Executor:
        # The processes ignore Ctrl-C. This one takes it, and shuts them down.
        pool = ProcessPoolExecutor(
            max_workers=cores(),
            mp_context=multiprocessing.get_context("spawn"),
            initializer=signal.signal,
            initargs=(signal.SIGINT, signal.SIG_IGN),
        )
        self.callback(pool.shutdown, cancel_futures=True)
        return pool

    def _cluster(self, address: str) -> Executor:
        try:
            from distributed import Client
        except ImportError:
            raise Failure("--scheduler needs floortwin's `dask` extra. Install it.") from None
        try:
            client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
            self.enter_context(client)
        except (OSError, ValueError):
            raise Failure(f"No Dask scheduler answers at {address}. Check --scheduler.") from None
        executor: Executor = client.get_executor(pure=False)
        return executor


def _with_counted_work(work: Callable[[Item], Result], item: Item) -> tuple[Result, float]:
    """The result, and the seconds counted for it, which belong on the asker's stopwatch."""
    before = stopwatch.counted()
    result = work(item)
    return result, stopwatch.counted() - before
