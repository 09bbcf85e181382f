"""Orders, plans and alerts."""

from twin.state import events as ev
from twin.state.effects.records import effect
from twin.state.model import Alert, Order, State, alert_key
from twin.state.plan import master_checksum

MAX_ALERTS = 500


@effect
def _order_set(state: State, event: ev.OrderSet) -> None:
    order = state.orders.setdefault(event.order, Order(event.order, event.terms))
    order.terms, order.changed = event.terms, event.at
    if event.listed:
        order.listed = event.terms


@effect
def _order_status_set(state: State, event: ev.OrderStatusSet) -> None:
    order = state.orders[event.order]
    order.status, order.changed = event.status, event.at


@effect
def _count_corrected(state: State, event: ev.CountCorrected) -> None:
    order = state.orders[event.order]
    order.finished += event.finished
    order.scrapped += event.scrapped
    order.changed = event.at
    state.finished += event.finished
    state.earned += event.earned


@effect
def _plan_adopted(state: State, event: ev.PlanAdopted) -> None:
    state.plan = event.plan
    if event.plan.handed_in is None:  # As in every plan that release 1 stored.
        is_answered = event.plan.method == "master"
    else:  # Another schedule may have been handed in while this plan was made.
        is_answered = event.plan.handed_in == master_checksum(state.master)
    if is_answered:
        state.master = []


@effect
def _flagged(state: State, event: ev.Flagged) -> None:
    key = alert_key(event.code, event.subject)
    count = state.alerts.pop(key).count + 1 if key in state.alerts else 1
    state.alerts[key] = Alert(event.code, event.subject, event.message, event.at, count)
    if len(state.alerts) > MAX_ALERTS:
        del state.alerts[next(iter(state.alerts))]


@effect
def _cleared(state: State, event: ev.Cleared) -> None:
    state.alerts.pop(alert_key(event.code, event.subject), None)
