"""Batches of runs: on a pool of processes, or on a Dask cluster."""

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


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _counted(work: Callable[[Item], Result], item: Item) -> tuple[Result, float]:
    """The result with the work that it took, which belongs on the stopwatch of whoever asked."""
    before = stopwatch.counted()
    result = work(item)
    return result, stopwatch.counted() - before


class Batches(ExitStack):
    """Results do not depend on where they are worked out. Use as `with`."""

    def __init__(self, scheduler: str | None = None) -> None:
        super().__init__()
        self._scheduler, self._spent = scheduler, 0.0
        self._executor: Executor | None = None

    def map(self, work: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
        """In order. Without a scheduler, the items are done here for as long as they are quick."""
        for index, item in enumerate(items):
            if self._scheduler or self._executor or self._spent > WORTH_A_POOL and cores() > 1:
                for result, seconds in self._started().map(partial(_counted, work), items[index:]):
                    stopwatch.count(seconds)
                    yield result
                return
            began = time.monotonic()  # Real time in any mode: it only decides where work is done.
            result = work(item)
            self._spent += time.monotonic() - began
            yield result

    def _started(self) -> Executor:
        if self._executor is None:
            self._executor = self._cluster(self._scheduler) if self._scheduler else self._pool()
        return self._executor

    def _pool(self) -> Executor:
        ignore_interrupts = (signal.SIGINT, signal.SIG_IGN)
        context = multiprocessing.get_context("spawn")
        pool = ProcessPoolExecutor(cores(), context, signal.signal, ignore_interrupts)
        self.callback(pool.shutdown, cancel_futures=True)
        return pool

    def _cluster(self, address: str) -> Executor:
        try:
            from distributed import Client
        except ImportError:
            raise Failure("--scheduler needs floortwin's `dask` extra. Install it.") from None
        try:
            client = self.enter_context(Client(address, timeout=10, set_as_default=False))
        except (OSError, ValueError):
            raise Failure(f"No Dask scheduler answers at {address}. Check --scheduler.") from None
        executor: Executor = client.get_executor(pure=False)
        return executor


def chunks(seeds: range, size: int) -> list[range]:
    return [seeds[start : start + size] for start in range(0, len(seeds), size)]
