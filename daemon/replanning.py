"""The cycle of replanning: a snapshot goes out, and a plan comes back to a floor that moved on."""

import asyncio
import logging
from collections.abc import Callable, Coroutine
from typing import Any

from msgspec.structs import replace

from adapters.metrics import Metrics
from daemon import outlook, promises
from daemon.background import Background, BackgroundError
from daemon.controller import PERIODIC, Controller
from daemon.desk import Desk, Reply
from daemon.messages import Refusal
from planners.dispatch.rules import FOLLOW
from planners.replan import Replanned, replan
from planners.schedule.index import index_of
from twin import events as ev
from twin.plan import Plan
from twin.state import State

log = logging.getLogger(__name__)

MAX_QUESTIONS = 3
SPARE_SECONDS = 120.0
"""What a replan may take beyond three times its limit, for starting up and compiling."""


class Replanner:
    def __init__(self, controller: Controller, metrics: Metrics, wake: Callable[[], None]) -> None:
        self._controller, self._metrics, self._wake = controller, metrics, wake
        # A process each, so that no forecast delays a replan. It starts with its first work.
        self._for_replans = Background(yielding=controller.clock == "wall")
        self._for_questions = Background(yielding=controller.clock == "wall")
        self._shifted = False
        self._questions: dict[str, asyncio.Task[None]] = {}
        self._task: asyncio.Task[Replanned] | None = None
        self._plant = controller.tables

    @property
    def busy(self) -> bool:
        return self._task is not None or bool(self._controller.causes)

    def turn(self) -> None:
        """Adopt a plan that is ready, and begin one that is due."""
        if self._task is not None and self._task.done():
            task, self._task = self._task, None
            with self._controller.desk("replan") as desk:
                self._conclude(desk, task)
        if self._task is None and self._controller.causes:
            self._plant = self._controller.tables
            state, cause = self._controller.begin_replan()
            method = "right-shift" if self._shifts_first(state, cause) else None
            rule = self._controller.rule
            work = self._run_in(self._for_replans, replan, state, cause, rule, method)
            self._task = asyncio.create_task(work)
            self._task.add_done_callback(lambda _: self._wake())

    def _shifts_first(self, state: State, cause: str) -> bool:
        """After a disturbance a floor in real time gets the shifted schedule before the search."""
        controller, was_shifted = self._controller, self._shifted
        waits = controller.clock == "wall" and controller.rule == FOLLOW and state.plan.schedule
        self._shifted = bool(waits) and not was_shifted and cause != PERIODIC and not state.master
        if self._shifted:
            controller.causes.append(cause)
        return self._shifted

    def _run_in(
        self, background: Background, work: Callable[..., Any], *arguments: object
    ) -> Coroutine[Any, Any, Any]:
        plant = self._controller.tables
        limit = 3 * plant.settings.replan.seconds + SPARE_SECONDS
        return background.run(limit, work, plant, *arguments)

    def ask(
        self, key: str, question: outlook.Question, send: Callable[[Reply | Refusal], None]
    ) -> None:
        """Have a question answered, beside any replan. One that is being worked on is a repeat."""

        async def answer() -> None:
            try:
                found = await self._run_in(self._for_questions, question.work, *question.arguments)
                send(question.tell(found))
            except BackgroundError as error:
                send(Refusal("forecast_failed", str(error)))
            finally:
                del self._questions[key]

        if key in self._questions:
            return
        if len(self._questions) < MAX_QUESTIONS:
            self._questions[key] = asyncio.create_task(answer())
        else:
            send(Refusal("rate_limited", f"{MAX_QUESTIONS} forecasts are waiting; send it again"))

    def _conclude(self, desk: Desk, task: asyncio.Task[Replanned]) -> None:
        try:
            result = task.result()
        except BackgroundError as error:
            self._metrics.replans.labels("failed").inc()
            desk.flag("replan_failed", "", f"The replan failed and the last plan stays: {error}")
            return
        if self._controller.tables is not self._plant:
            self._metrics.replans.labels("outdated").inc()
            return
        self._metrics.replans.labels("adopted").inc()
        adopt(desk, result)

    def stop(self) -> None:
        for task in filter(None, [self._task, *self._questions.values()]):
            task.cancel()
        self._for_replans.stop()
        self._for_questions.stop()


def adopt(desk: Desk, result: Replanned) -> None:
    desk.emit(ev.PlanAdopted(desk.at, plan := _caught_up(desk, result.plan)))
    index_of(desk.state)  # So that no station's question has to wait for it.
    desk.clear("replan_failed", "")
    promises.review(desk)
    outlook.take_in(desk, result.forecast)
    log.info("Plan %d (%s) moved %d: %s", plan.version, plan.method, plan.moved, plan.cause)


def _caught_up(desk: Desk, plan: Plan) -> Plan:
    """`plan`, with no less in a shift than has been released in it meanwhile."""
    shifts = {key: dict(planned) for key, planned in plan.shifts.items()}
    for key in shifts.keys() & desk.state.tallies.keys():
        for product, released in desk.state.tallies[key].released.items():
            shifts[key][product] = max(shifts[key].get(product, 0), released)
    return replace(plan, version=desk.state.plan.version + 1, shifts=shifts)
