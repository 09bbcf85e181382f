"""The cycle of replanning: a snapshot goes out, and a plan comes back to a floor that moved on."""

import asyncio
import logging
from collections.abc import Callable, Coroutine
from typing import Any

from msgspec.structs import replace

from adapters.metrics import Metrics
from daemon.context import HandlerContext, Reply
from daemon.core.controller import PERIODIC, Controller
from daemon.flows.queued import promises
from daemon.forecasts import questions
from daemon.runtime.background import Background, BackgroundError
from planners.queued.dispatch.index import schedule_index
from planners.queued.rules import FOLLOW
from planners.replan import Replanned, replan
from twin.protocol.requests import Refusal
from twin.state import events as ev
from twin.state.model import State
from twin.state.plan import Plan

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
            with self._controller.recording("replan") as context:
                self._conclude(context, task)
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
        self, key: str, question: questions.Question, send: Callable[[Reply | Refusal], None]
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

    def _conclude(self, context: HandlerContext, task: asyncio.Task[Replanned]) -> None:
        try:
            result = task.result()
        except BackgroundError as error:
            self._metrics.replans.labels("failed").inc()
            context.raise_alert(
                "replan_failed", "", f"The replan failed and the last plan stays: {error}"
            )
            return
        if self._controller.tables is not self._plant:
            self._metrics.replans.labels("outdated").inc()
            return
        self._metrics.replans.labels("adopted").inc()
        adopt(context, result)

    def stop(self) -> None:
        for task in filter(None, [self._task, *self._questions.values()]):
            task.cancel()
        self._for_replans.stop()
        self._for_questions.stop()


def adopt(context: HandlerContext, result: Replanned) -> None:
    context.emit(ev.PlanAdopted(context.at, plan := _caught_up(context, result.plan)))
    schedule_index(context.state)  # So that no station's question has to wait for it.
    context.clear_alert("replan_failed", "")
    promises.review(context)
    questions.take_in(context, result.forecast)
    log.info("Plan %d (%s) moved %d: %s", plan.version, plan.method, plan.moved, plan.cause)


def _caught_up(context: HandlerContext, plan: Plan) -> Plan:
    """`plan`, with no less in a shift than has been released in it meanwhile."""
    shifts = {key: dict(planned) for key, planned in plan.shifts.items()}
    for key in shifts.keys() & context.state.tallies.keys():
        for product, released in context.state.tallies[key].released.items():
            shifts[key][product] = max(shifts[key].get(product, 0), released)
    return replace(plan, version=context.state.plan.version + 1, shifts=shifts)
