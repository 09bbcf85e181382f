"""The review of a replan's forecast: which orders will be late, and which rush orders wait.

What it finds is written into the forecast that `status` shows. An alert is raised when a finding
is new since the last forecast, so one that was acknowledged does not come back with every replan.
"""

from collections.abc import Mapping

from daemon.context import HandlerContext
from daemon.forecasts.lateness.causes import Causes
from daemon.forecasts.replies import forecast_reply
from planners.forecast.summary import Forecast
from twin.protocol.replies.forecasts import LATE_BELOW, OrderProspect
from twin.text import short_time
from twin.times import DAY

DOUBTFUL_BELOW = 0.9
"""With a smaller chance of its due time, an order is shown with the likeliest cause."""
WEEKDAY_REACH = 6 * DAY
"""Further off than this, a weekday alone would be read as the wrong week's."""

Prospects = Mapping[str, OrderProspect]
"""By order."""


def review_forecast(context: HandlerContext, forecast: Forecast) -> None:
    """Keep a replan's forecast for `status`, and raise and clear the alerts that it calls for."""
    last = context.transient.forecast
    earlier: Prospects = last.orders if last else {}
    shown = context.transient.forecast = forecast_reply(context, forecast)
    _review_due_times(context, forecast, shown.orders, earlier)
    _review_rush_orders(context, shown.orders, earlier)


def _review_due_times(
    context: HandlerContext, forecast: Forecast, prospects: Prospects, earlier: Prospects
) -> None:
    causes = Causes(context.plant, context.state, forecast)
    for name, order in context.state.orders.items():
        prospect = prospects.get(name)
        due = order.terms.due
        if prospect is None or due is None or prospect.on_time >= DOUBTFUL_BELOW:
            context.clear_alert("late_order", name)
            continue
        prospect.why = causes.why_late(order, due)
        prospect.late = prospect.on_time < LATE_BELOW and not causes.is_too_soon_to_tell(order, due)

        was_late = name in earlier and earlier[name].late is True
        if order.complete or not prospect.late:
            context.clear_alert("late_order", name)
        elif not was_late:
            chance = f"a {prospect.on_time:.0%} chance"
            when = _due_in_words(context, due)
            text = f"{name} has {chance} of its due time, {when}: {prospect.why}"
            context.raise_alert("late_order", name, text)


def _due_in_words(context: HandlerContext, due: float) -> str:
    if abs(due - context.state.now) < WEEKDAY_REACH:
        return context.weekday_and_time(due)
    return str(short_time(context.rfc3339(due)))


def _review_rush_orders(context: HandlerContext, prospects: Prospects, earlier: Prospects) -> None:
    reasons = context.flow.planning.why_rush_orders_wait(context)
    if reasons is None:  # This flow raises these alerts when it reviews the plan.
        return
    for name in context.state.orders:
        reason = reasons.get(name)
        if reason is None:
            context.clear_alert("rush_waits", name)
        elif name in prospects:
            prospects[name].waits = reason
            if name not in earlier or earlier[name].waits != reason:
                context.raise_alert("rush_waits", name, f"{name} is not next, because {reason}")
