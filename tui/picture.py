"""What the supervisor's screen knows of the floor, and how it keeps that fresh.

The status comes in parts, so that many open screens cost the daemon little. Stations and alerts
are fetched at every refresh. The long lists of orders and workers are fetched less often, and only
while they are on show. The plan, its forecast and the schedule are fetched when they have changed.
"""

import time
from collections.abc import Collection

from msgspec import UNSET
from msgspec.structs import asdict, replace

from adapters.mqtt.client import Client, NoReply
from tui.flows import CARRIED, FLOW_VIEWS, FlowView
from twin.protocol.replies.forecasts import LATE_BELOW, ForecastReply, OrderProspect
from twin.protocol.replies.schedules import ScheduleReply
from twin.protocol.replies.status import (
    OpenAlert,
    OrderSummary,
    PlanStatus,
    PlantReply,
    ShiftStatus,
    StationStatus,
    StatusReply,
    WorkerStatus,
)
from twin.protocol.requests import Refusal
from twin.protocol.wire import ReplyT

PATIENCE_SECONDS = 4.0
QUICK_PARTS = frozenset({"stations", "alerts"})
SLOW_PARTS = frozenset({"orders", "workers"})
PLAN_PARTS = ("plan", "forecast", "orders")
SLOW_SECONDS = 3.0
MAX_AGE_SECONDS = 1.5
"""How old a part may be that the daemon has already worked out for another screen."""

AT_RISK_BELOW = 0.9
"""With a smaller chance of its due time, an order is shown as at risk."""


class Picture:
    """The newest replies of the daemon. Until the first has come, every part is empty."""

    def __init__(self, client: Client) -> None:
        self.client = client
        self.plant: PlantReply | None = None
        self.status: StatusReply | None = None
        """With each part as it was last fetched."""
        self.schedule: ScheduleReply | None = None
        self.changed: set[str] = set()
        """The fields of the status that have changed since the screen cleared this."""
        self._refreshed_at = 0.0
        self._slow_parts_refreshed_at = 0.0
        self._has_failed = False

    # Keeping it fresh.

    async def refresh(self, on_show: Collection[str] = (), at_once: bool = False) -> None:
        """Fetch what is due for a page that shows these parts; with `at_once`, everything."""
        fetch_all = at_once or self._has_failed or self.status is None
        slow_parts = SLOW_PARTS if fetch_all else self._slow_parts_due(on_show)
        try:
            if self._has_failed or self.plant is None:
                self.plant = await self._ask(PlantReply, "plant")
            status = await self._fetch_status(slow_parts, fetch_all)
            await self._fetch_schedule(status)
        except (NoReply, Refusal):
            self._has_failed = True
            return
        self._has_failed = False
        self._refreshed_at = time.monotonic()
        if slow_parts:
            self._slow_parts_refreshed_at = self._refreshed_at
        self._take_in(status)

    def _slow_parts_due(self, on_show: Collection[str]) -> frozenset[str]:
        if time.monotonic() - self._slow_parts_refreshed_at <= SLOW_SECONDS:
            return frozenset()
        return SLOW_PARTS.intersection(on_show) | self.flow.always_fetched

    async def _fetch_status(self, slow_parts: frozenset[str], fetch_all: bool) -> StatusReply:
        parts = [*QUICK_PARTS, *slow_parts]
        max_age = 0 if fetch_all else MAX_AGE_SECONDS
        status = await self._ask(StatusReply, "status", parts=parts, max_age=max_age)
        if fetch_all or self._has_new_plan_or_period(status):
            with_plan = await self._ask(StatusReply, "status", parts=list(PLAN_PARTS))
            return replace(status, **_sent_fields(with_plan))
        return status

    def _has_new_plan_or_period(self, status: StatusReply) -> bool:
        known = self.status
        if known is None:
            return True
        return status.plan_version != known.plan_version or status.period != known.period

    async def _fetch_schedule(self, status: StatusReply) -> None:
        is_current = self.schedule is not None and self.schedule.version == status.plan_version
        if FLOW_VIEWS[status.flow].has_schedule and not is_current:
            self.schedule = await self._ask(ScheduleReply, "schedule")

    async def _ask(self, reply_type: type[ReplyT], message_type: str, **fields: object) -> ReplyT:
        return await self.client.ask_for(reply_type, message_type, PATIENCE_SECONDS, **fields)

    def _take_in(self, status: StatusReply) -> None:
        fields = _sent_fields(status)
        known = asdict(self.status) if self.status else {}
        self.changed.update(name for name, value in fields.items() if known.get(name) != value)
        self.status = replace(self.status or status, **fields)

    @property
    def trouble(self) -> str:
        """Why what is shown may be out of date, and by how much; empty if it is not."""
        cause = self.client.trouble
        if not cause and self._has_failed:
            cause = "The daemon does not answer"
        if not cause:
            return ""
        if not self._refreshed_at:
            return f"{cause}. Trying again."
        age = time.monotonic() - self._refreshed_at
        return f"{cause}. Data is {age:.0f} s old. Trying again."

    # Its parts.

    @property
    def flow(self) -> FlowView:
        return FLOW_VIEWS[self.status.flow] if self.status else CARRIED

    @property
    def now(self) -> str | None:
        return self.status.now if self.status else None

    @property
    def shift(self) -> ShiftStatus | None:
        return self.status.shift if self.status else None

    @property
    def pins(self) -> list[str]:
        return self.status.pins if self.status else []

    @property
    def orders(self) -> dict[str, OrderSummary]:
        return self.status.orders if self.status and self.status.orders else {}

    @property
    def stations(self) -> dict[str, StationStatus]:
        return self.status.stations if self.status and self.status.stations else {}

    @property
    def workers(self) -> dict[str, WorkerStatus]:
        return self.status.workers if self.status and self.status.workers else {}

    @property
    def alerts(self) -> list[OpenAlert]:
        return self.status.alerts if self.status and self.status.alerts else []

    @property
    def plan(self) -> PlanStatus | None:
        return self.status.plan if self.status and self.status.plan else None

    @property
    def forecast(self) -> ForecastReply | None:
        return self.status.forecast if self.status and self.status.forecast else None

    @property
    def worker_names(self) -> list[str]:
        return self.plant.workers if self.plant else []

    # What the plan and the forecast say of an order.

    def prospect(self, order: str) -> OrderProspect | None:
        """The order's forecast, if it has one."""
        return self.forecast.orders.get(order) if self.forecast else None

    def standing(self, name: str) -> str:
        """An order's status, or `late` or `at risk` if it is open and its due time is in doubt."""
        order = self.orders[name]
        prospect = self.prospect(name)
        if order.status != "open" or not order.due:
            return order.status
        if prospect is None or prospect.on_time >= AT_RISK_BELOW:
            return order.status
        is_late = prospect.on_time < LATE_BELOW if prospect.late is UNSET else prospect.late
        return "late" if is_late else "at risk"

    def why(self, name: str) -> str:
        """Why an order waits, is in doubt or is unplanned, as far as plan and forecast tell."""
        prospect = self.prospect(name)
        reasons = []
        if prospect and prospect.waits is not UNSET:
            reasons.append(f"not next: {prospect.waits}")
        if prospect and prospect.why is not UNSET and self.standing(name) in ("late", "at risk"):
            reasons.append(prospect.why)
        unplanned = self.plan.unplanned.get(name) if self.plan else None
        if unplanned and prospect and prospect.finish_p50:
            reasons.append(f"{unplanned.quantity} come after the planned shifts")
        elif unplanned:
            reasons.append(f"{unplanned.quantity} unplanned: {unplanned.why}")
        return "; ".join(reasons)


def _sent_fields(status: StatusReply) -> dict[str, object]:
    """The fields of a status, without the parts that were not asked for."""
    return {name: value for name, value in asdict(status).items() if value is not UNSET}
