"""A spawned process for slow work, so that neither its time nor its crash touches an answer.

The daemon sends a function and its arguments down a pipe, and waits for the outcome in a thread.
The process starts with its first piece of work. If a piece takes too long, the process is killed,
and the next piece starts a new one.
"""

import asyncio
import multiprocessing
import os
import signal
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import Any, NamedTuple, TypeVar

from twin.errors import Failure, InputError
from twin.plant.model import Plant

Result = TypeVar("Result")

SEARCH_LIMITS_ALLOWED = 3
"""Background work may take so many times the limit of a replan's search..."""
SPARE_SECONDS = 120.0
"""...and this much more, for starting up and compiling."""


class BackgroundError(Failure):
    """The work crashed, took too long or was refused."""


class _Work(NamedTuple):
    """What the daemon sends: a call of `function(plant, *arguments)`."""

    function: Callable[..., Any]
    plant: Plant | None
    """None for the plant that was sent last."""
    arguments: tuple[object, ...]


class _Outcome(NamedTuple):
    """What the process sends back: the function's result, or why there is none."""

    result: Any = None
    error: str | None = None


def time_limit(plant: Plant) -> float:
    """The seconds after which a replan or a forecast for this plant is given up."""
    return SEARCH_LIMITS_ALLOWED * plant.settings.replan.seconds + SPARE_SECONDS


class Background:
    """Runs one piece of work at a time. The process keeps the plant, which may be large.

    If `yielding`, it only gets the processor time that answers leave. On a server that is busy
    with other things that is none, so the first piece of work does not yield, and after one that
    took too long none does.
    """

    def __init__(self, yielding: bool) -> None:
        self._yielding = yielding
        self._process: BaseProcess | None = None
        self._plant_in_process: Plant | None = None
        self._one_at_a_time = asyncio.Lock()

    async def run(
        self, seconds: float, function: Callable[..., Result], plant: Plant, *arguments: object
    ) -> Result:
        """`function(plant, *arguments)`, or a BackgroundError at the latest after `seconds`."""
        async with self._one_at_a_time:
            if self._process is None or not self._process.is_alive():
                self._start()
            new_plant = None if plant is self._plant_in_process else plant
            self._plant_in_process = plant
            outcome = await self._outcome_of(_Work(function, new_plant, arguments), seconds)
        if outcome.error:
            raise BackgroundError(outcome.error)
        result: Result = outcome.result
        return result

    def _start(self) -> None:
        # A forked process would inherit the daemon's threads, sockets and database connection.
        context = multiprocessing.get_context("spawn")
        self._pipe, far_end = context.Pipe()
        self._plant_in_process = None
        self._process = context.Process(target=_serve, args=(far_end, self._yielding), daemon=True)
        self._process.start()
        far_end.close()

    async def _outcome_of(self, work: _Work, seconds: float) -> _Outcome:
        """Wait for the process. Whatever ends the wait early also ends the process."""
        try:
            return await asyncio.wait_for(asyncio.to_thread(self._exchange, work), seconds)
        except TimeoutError:
            self._yielding = False
            self.stop()
            raise BackgroundError(f"it took more than {seconds:.0f} s") from None
        except (EOFError, OSError):
            self.stop()
            raise BackgroundError("its process ended") from None
        except asyncio.CancelledError:
            self.stop()
            raise

    def _exchange(self, work: _Work) -> _Outcome:
        pipe = self._pipe  # A thread that was given up must not read from the next process.
        pipe.send(work)
        outcome: _Outcome = pipe.recv()
        return outcome

    def stop(self) -> None:
        """End the process, if there is one."""
        if self._process is not None:
            self._process.kill()
            self._process.join()
            self._process = None


# What follows runs in the background process.


def _serve(pipe: Connection, yielding: bool) -> None:
    """Do each piece of work that comes down the pipe, until the daemon closes it."""
    # A terminal sends these to the whole process group, and they are meant for the daemon.
    for number in (signal.SIGINT, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)
    threading.Thread(target=_die_with_parent, daemon=True).start()

    plant = None
    while True:
        try:
            work: _Work = pipe.recv()
        except EOFError:
            return
        plant = work.plant or plant
        try:
            pipe.send(_Outcome(result=work.function(plant, *work.arguments)))
        except (InputError, Failure) as error:
            pipe.send(_Outcome(error=str(error)))
        except Exception as error:
            traceback.print_exc()
            pipe.send(_Outcome(error=f"it failed with {error!r}"))
        if yielding:
            _take_only_idle_time()


def _die_with_parent() -> None:
    """End this process when the daemon is killed, even in the middle of a search."""
    parent = multiprocessing.parent_process()
    assert parent is not None
    wait([parent.sentinel])
    os._exit(1)


def _take_only_idle_time() -> None:
    if hasattr(os, "SCHED_IDLE"):  # Only Linux has it.
        with suppress(OSError):
            os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))
