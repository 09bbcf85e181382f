"""The cycle of replanning: a snapshot goes out, and a plan comes back to a floor that moved on."""

import asyncio
import logging
from collections.abc import Callable

from msgspec.structs import replace

from adapters.metrics import Metrics
from daemon.background import Background, BackgroundError
from daemon.controller import Controller
from daemon.desk import Desk
from planners.replan import replan
from twin import events as ev
from twin.plan import Plan

log = logging.getLogger(__name__)

SPARE_SECONDS = 120.0
"""What a replan may take beyond three times its limit, for starting up and compiling."""


class Replanner:
    def __init__(self, controller: Controller, metrics: Metrics, wake: Callable[[], None]) -> None:
        self._controller, self._metrics, self._wake = controller, metrics, wake
        self._background = Background()
        self._task: asyncio.Task[Plan] | None = None
        self._plant = controller.plant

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
            self._plant = plant = self._controller.plant
            state, cause = self._controller.begin_replan()
            limit = 3 * plant.settings.replan.seconds + SPARE_SECONDS
            work = self._background.run(limit, replan, plant, state, cause, self._controller.rule)
            self._task = asyncio.create_task(work)
            self._task.add_done_callback(lambda _: self._wake())

    def _conclude(self, desk: Desk, task: asyncio.Task[Plan]) -> None:
        try:
            plan = task.result()
        except BackgroundError as error:
            self._metrics.replans.labels("failed").inc()
            desk.flag("replan_failed", "", f"The replan failed and the last plan stays: {error}")
            return
        if desk.plant is not self._plant:
            self._metrics.replans.labels("outdated").inc()
            return
        self._metrics.replans.labels("adopted").inc()
        desk.emit(ev.PlanAdopted(desk.at, _caught_up(desk, plan)))
        desk.clear("replan_failed", "")
        log.info("Plan %d (%s) moved %d: %s", desk.state.plan.version, plan.method, plan.moved, plan.cause)

    def stop(self) -> None:
        if self._task is not None:
            self._task.cancel()
        self._background.stop()


def _caught_up(desk: Desk, plan: Plan) -> Plan:
    """`plan`, with no less in a shift than has been released in it meanwhile."""
    shifts = {key: dict(planned) for key, planned in plan.shifts.items()}
    for key in shifts.keys() & desk.state.tallies.keys():
        for product, released in desk.state.tallies[key].released.items():
            shifts[key][product] = max(shifts[key].get(product, 0), released)
    return replace(plan, version=desk.state.plan.version + 1, shifts=shifts)
