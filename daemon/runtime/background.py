"""A spawned process for slow work, so that neither its time nor its crash touches an answer."""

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
from typing import Any, TypeVar

from twin.errors import Failure, InputError
from twin.plant.model import Plant

Result = TypeVar("Result")


class BackgroundError(Failure):
    """The work crashed, took too long or was refused."""


def _die_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    wait([parent.sentinel])
    os._exit(1)


def _serve(pipe: Connection, yielding: bool) -> None:
    for number in (signal.SIGINT, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)
    threading.Thread(target=_die_with_parent, daemon=True).start()
    plant = None
    while True:
        try:
            function, new_plant, arguments = pipe.recv()
        except EOFError:
            return
        plant = new_plant or plant
        try:
            pipe.send((function(plant, *arguments), None))
        except (InputError, Failure) as error:
            pipe.send((None, str(error)))
        except Exception as error:
            traceback.print_exc()
            pipe.send((None, f"it failed with {error!r}"))
        if yielding and hasattr(os, "SCHED_IDLE"):
            with suppress(OSError):
                os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))


class Background:
    """One piece of work at a time. The process keeps the plant, which may be large.

    If `yielding`, it only gets the processor time that answers leave. On a server that is busy
    with other things that is none, so the first piece of work does not yield, and after one that
    took too long none does.
    """

    def __init__(self, yielding: bool) -> None:
        self._yielding = yielding
        self._process: BaseProcess | None = None
        self._plant: Plant | None = None
        self._turn = asyncio.Lock()

    async def run(
        self, seconds: float, function: Callable[..., Result], plant: Plant, *arguments: object
    ) -> Result:
        """`function(plant, *arguments)`, or a BackgroundError at the latest after `seconds`."""
        async with self._turn:
            if self._process is None or not self._process.is_alive():
                self._start()
            request = (function, None if plant is self._plant else plant, arguments)
            self._plant = plant
            try:
                result, error = await asyncio.wait_for(
                    asyncio.to_thread(self._ask, request), seconds
                )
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
        if error:
            raise BackgroundError(error)
        return result  # type: ignore[no-any-return]

    def _ask(self, request: object) -> Any:
        pipe = self._pipe
        pipe.send(request)
        return pipe.recv()

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        self._process, self._plant = (
            context.Process(target=_serve, args=(theirs, self._yielding), daemon=True),
            None,
        )
        self._process.start()
        theirs.close()

    def stop(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.join()
            self._process = None
