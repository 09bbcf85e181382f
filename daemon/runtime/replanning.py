"""The cycle of replanning: a snapshot goes out, and a plan comes back to a floor that moved on.

Handlers and timers call for a replan by noting a cause with the controller. One replan runs at a
time, in a background process, on a copy of the state. Causes that come meanwhile wait, and the
next replan serves them all. The plan is adopted as an event, so a replay never plans again.
A replan that fails, or whose tables were reloaded meanwhile, leaves the last plan in force.
"""

import asyncio
import logging
from collections.abc import Callable

from msgspec.structs import replace

from adapters.metrics import Metrics
from daemon.context import HandlerContext
from daemon.core.controller import PERIODIC, Controller
from daemon.forecasts.review import review_forecast
from daemon.runtime.background import Background, BackgroundError, time_limit
from planners.queued.dispatch.index import schedule_index
from planners.queued.rules import FOLLOW
from planners.replan import Replanned, replan
from twin.state import events as ev
from twin.state.model import State
from twin.state.plan import Plan

log = logging.getLogger(__name__)


class Replanner:
    """Begins replans when they are due, and adopts their plans."""

    def __init__(self, controller: Controller, metrics: Metrics, wake: Callable[[], None]) -> None:
        """`wake` is called when a replan has ended, so that the loop comes to `turn`."""
        self._controller = controller
        self._metrics = metrics
        self._wake = wake
        self._background = Background(yielding=controller.clock == "wall")
        self._running: asyncio.Task[Replanned] | None = None
        self._tables_planned_for = controller.tables
        self._last_was_right_shift = False

    @property
    def busy(self) -> bool:
        """Whether a replan is running or due."""
        return self._running is not None or bool(self._controller.causes)

    def turn(self) -> None:
        """Adopt a plan that is ready, and begin one that is due."""
        if self._running is not None and self._running.done():
            ended = self._running
            self._running = None
            with self._controller.recording("replan") as context:
                self._conclude(context, ended)
        if self._running is None and self._controller.causes:
            self._begin()

    def _begin(self) -> None:
        controller = self._controller
        plant = self._tables_planned_for = controller.tables
        state, cause = controller.begin_replan()

        method = None
        self._last_was_right_shift = self._right_shift_comes_first(state, cause)
        if self._last_was_right_shift:
            method = "right-shift"
            controller.causes.append(cause)  # The search follows as the next replan.

        work = self._background.run(
            time_limit(plant), replan, plant, state, cause, controller.rule, method
        )
        self._running = asyncio.create_task(work)
        self._running.add_done_callback(lambda _: self._wake())

    def _right_shift_comes_first(self, state: State, cause: str) -> bool:
        """Whether to move the schedule to later times first, and only then search for a better.

        A search takes seconds. After a disturbance, a floor that follows its schedule in real
        time would spend them on a schedule that it cannot keep.
        """
        controller = self._controller
        if controller.clock != "wall" or controller.rule != FOLLOW or not state.plan.schedule:
            return False
        return cause != PERIODIC and not self._last_was_right_shift and not state.master

    def _conclude(self, context: HandlerContext, ended: asyncio.Task[Replanned]) -> None:
        try:
            result = ended.result()
        except BackgroundError as error:
            self._metrics.replans.labels("failed").inc()
            context.raise_alert(
                "replan_failed", "", f"The replan failed and the last plan stays: {error}"
            )
            return
        if self._controller.tables is not self._tables_planned_for:
            self._metrics.replans.labels("outdated").inc()  # The reload has called for another.
            return
        self._metrics.replans.labels("adopted").inc()
        adopt(context, result)

    def stop(self) -> None:
        """Drop a replan that is running, and end the process."""
        if self._running is not None:
            self._running.cancel()
        self._background.stop()


def adopt(context: HandlerContext, result: Replanned) -> None:
    """Put a replan's plan in force, and raise the alerts that its forecast calls for."""
    plan = _brought_up_to_date(context.state, result.plan)
    context.emit(ev.PlanAdopted(context.at, plan))
    schedule_index(context.state)  # So that no station's question has to wait for it.
    context.clear_alert("replan_failed", "")
    context.flow.planning.review_plan(context)
    review_forecast(context, result.forecast)
    log.info("Plan %d (%s) moved %d: %s", plan.version, plan.method, plan.moved, plan.cause)


def _brought_up_to_date(state: State, plan: Plan) -> Plan:
    """`plan` as the next version, with no less in a shift than has been released in it by now."""
    shifts = {shift: dict(quotas) for shift, quotas in plan.shifts.items()}
    for shift, quotas in shifts.items():
        if shift not in state.tallies:
            continue
        for product, released in state.tallies[shift].released.items():
            quotas[product] = max(quotas.get(product, 0), released)
    return replace(plan, version=state.plan.version + 1, shifts=shifts)
