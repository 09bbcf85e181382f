"""The reply to `status`: a head that is always fresh, and parts that screens can share.

Screens ask every second or so, and a part such as `orders` can be large. So each part is kept as
finished JSON. A request says which parts it wants and how old they may be, and many screens then
cost about as much as one.
"""

import time
from collections.abc import Callable

import msgspec

from daemon.context import CachedPart, HandlerContext, check_known
from daemon.views.orders import order_summaries
from daemon.views.plan import plan_status, shift_status
from daemon.views.stations import station_statuses
from daemon.views.workers import worker_statuses
from twin.protocol.replies.status import OpenAlert, StatusHead
from twin.protocol.requests import Status
from twin.protocol.wire import EncodedStatus
from twin.state.model import alert_key

TREND_HOURS = 24


def status(context: HandlerContext, request: Status) -> EncodedStatus:
    """The state of the floor, with the parts that are asked for, or else with all of them."""
    names = [check_known("part", name, _PARTS) for name in request.parts or _PARTS]
    parts = {name: _part(context, name, request.max_age) for name in names}
    return EncodedStatus(_head(context), parts)


def _head(context: HandlerContext) -> StatusHead:
    state = context.state
    this_hour = int(state.now // 60)
    hours = range(this_hour - TREND_HOURS + 1, this_hour + 1)
    return StatusHead(
        plant=context.plant.name,
        flow=context.flow.name,
        timezone=context.plant.settings.timezone,
        # Both times are 0 until the daemon's clock runs.
        now=context.rfc3339(state.now or None),
        period=context.rfc3339(state.period or None),
        finished=state.finished,
        earned_minutes=round(state.earned, 1),
        hourly=[state.hourly.get(hour, 0) for hour in hours],
        readings=context.transient.readings,
        plan_version=state.plan.version,
        shift=shift_status(state),
        pins=list(state.pins),
    )


def _part(context: HandlerContext, name: str, max_age: float) -> msgspec.Raw:
    """One part as JSON. It is worked out anew unless the last is younger than `max_age` seconds."""
    now = time.monotonic()
    cached = context.transient.parts.get(name)
    if cached is None or now - cached.made >= max_age:
        encoded = msgspec.json.encode(_PARTS[name](context))
        cached = CachedPart(made=now, json=msgspec.Raw(encoded))
        context.transient.parts[name] = cached
    return cached.json


def _open_alerts(context: HandlerContext) -> list[OpenAlert]:
    alerts = [*context.state.alerts.values(), *context.transient.alerts.values()]
    return [
        OpenAlert(
            code=alert.code,
            subject=alert.subject,
            message=alert.message,
            at=context.rfc3339(alert.at),
            count=alert.count,
            id=alert_key(alert.code, alert.subject),
        )
        for alert in alerts
    ]


_PARTS: dict[str, Callable[[HandlerContext], object]] = {
    "orders": order_summaries,
    "stations": station_statuses,
    "workers": worker_statuses,
    "plan": plan_status,
    "forecast": lambda context: context.transient.forecast,
    "alerts": _open_alerts,
}
"""Each gives the value of the field of `StatusReply` that has its name."""
