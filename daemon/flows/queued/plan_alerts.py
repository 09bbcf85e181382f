"""Alerts about what a new schedule does not keep.

A supervisor is told at once that a pin, a rush order or a handed-in schedule is accepted, before
any replan has laid it out. So each new plan is compared with these three. Where it does not keep
one, an alert says why. The alert is cleared by the first plan that does.
"""

from collections.abc import Iterator
from typing import NamedTuple

from daemon.context import HandlerContext
from daemon.flows.queued.sublots import why_stopped
from planners.queued.dispatch.index import schedule_index
from planners.queued.dispatch.pins import PIN_SLACK
from twin.floor.finishes import order_finishes
from twin.floor.stations import expected_up
from twin.flows.queued import lots, waits
from twin.plant.model import Plant
from twin.state.model import Pin, State, alert_key
from twin.state.schedule import Operation
from twin.state.sublots import SublotJob, parse_job

PIN_NOT_KEPT = "pin_not_kept"
RUSH_WAITS = "rush_waits"
SCHEDULE_NOT_KEPT = "schedule_not_kept"
ON_HOLD = "its order is on hold"


def review(context: HandlerContext) -> None:
    """Raise and clear the three kinds of alert by the plan that has just been adopted."""
    plan = context.state.plan
    _set_alerts(context, PIN_NOT_KEPT, _pins_not_kept(context))
    _set_alerts(context, RUSH_WAITS, _waiting_rush_orders(context))
    if plan.not_kept:
        text = f"The schedule that was handed in is not kept; {plan.not_kept}"
        context.raise_alert(SCHEDULE_NOT_KEPT, "", text)
    elif plan.handed_in is not None or plan.method == "auto":
        context.clear_alert(SCHEDULE_NOT_KEPT, "")


def _set_alerts(context: HandlerContext, code: str, texts: dict[str, str]) -> None:
    """Have just these alerts of a code stand, by subject. An unchanged one is not raised again."""
    for alert in list(context.state.alerts.values()):
        if alert.code == code and alert.subject not in texts:
            context.clear_alert(code, alert.subject)
    for subject, text in texts.items():
        standing = context.state.alerts.get(alert_key(code, subject))
        if standing is None or standing.message != text:
            context.raise_alert(code, subject, text)


# Reading the schedule.


class _Delivery(NamedTuple):
    """An operation of the step before, and when its pieces can go on at a station."""

    operation: Operation
    ready: float


def _deliveries(plant: Plant, state: State, job: SublotJob, station: str) -> Iterator[_Delivery]:
    """When the schedule brings the job's pieces to the station, for each feeder that it has."""
    operations = schedule_index(state).jobs
    for feeder in job.feeders():
        if operation := operations.get(feeder.id):
            lag = plant.lag(feeder.step_key, operation.station, station)
            yield _Delivery(operation, operation.end + lag)


def _operations_before(state: State, operation: Operation) -> list[Operation]:
    """What the schedule has earlier on the same station."""
    queue = schedule_index(state).queues[operation.station]
    return queue[: queue.index(operation)]


# Pins.


def _pins_not_kept(context: HandlerContext) -> dict[str, str]:
    """By job, the text of the alert."""
    texts = {}
    for job_id, pin in context.state.pins.items():
        job = lots.find_job(context.plant, context.state, job_id)
        why = _why_not_as_pinned(context, job, pin) if job else _why_missing(context.state, job_id)
        if why:
            start = context.weekday_and_time(pin.start)
            texts[job_id] = f"{job_id} is pinned to {pin.station} at {start}, but {why}"
    return texts


def _why_missing(state: State, job_id: str) -> str | None:
    """Why a pinned sublot is in no lot. None if it is finished or its order is cancelled."""
    parts = parse_job(job_id)
    if parts is None:
        return None
    order = state.orders.get(parts.order)
    if order is None or order.status == "cancelled" or parts.lot < order.serial:
        return None
    return ON_HOLD if order.status == "held" else "its order no longer has this sublot"


def _why_not_as_pinned(context: HandlerContext, job: SublotJob, pin: Pin) -> str | None:
    plant = context.plant
    state = context.state
    order = state.orders[job.lot.order]
    if job.sublot.phase != "open":
        is_elsewhere = job.sublot.station not in (None, pin.station)
        return f"it was started at {job.sublot.station}" if is_elsewhere else None
    if order.status != "open":
        return ON_HOLD if order.status == "held" else None
    if pin.station not in plant.step(*job.step_key).stations:
        return f"the routing no longer has {pin.station} for this step"
    if lots.pin_of(plant, state, job) is None:
        return "another sublot of its step is pinned to another station"
    if state.plan.pins.get(job.id) != (pin.station, pin.start):
        return None  # It came while this plan was made, and the next plan is on its way.
    planned = schedule_index(state).jobs.get(job.id)
    if planned is None:
        _, why = state.plan.unplanned.get(order.id, (0, "it is not in the schedule"))
        return why
    if planned.start <= pin.start + PIN_SLACK:
        return None
    why = _why_later_than_pinned(context, job, planned, pin)
    return f"it is planned for {context.weekday_and_time(planned.start)}: {why}"


def _why_later_than_pinned(
    context: HandlerContext, job: SublotJob, planned: Operation, pin: Pin
) -> str:
    plant = context.plant
    state = context.state
    station = planned.station
    wanted = max(pin.start, state.plan.made) + PIN_SLACK
    if planned.start <= wanted:
        return "its time has passed"
    if lots.waits_for_resume(job):
        return "it waits for pieces that are set aside"
    if expected_up(plant, state, station) > wanted:
        return why_stopped(context, station)
    if (state.orders[job.lot.order].terms.release or 0.0) > wanted:
        return "its order is not released before then"
    for feeder, ready in _deliveries(plant, state, job, station):
        if ready > wanted:
            end = context.weekday_and_time(feeder.end)
            return f"its pieces come from {feeder.job}, which ends at {end}"
    wet = {each.id: each for each in waits.drying(plant, job.lot, wanted)}
    for earlier in job.feeders():
        if earlier.id in wet:
            return f"its pieces must wait {context.until_in_words(lots.free_at(plant, earlier))}"
    before = _operations_before(state, planned)
    if before and before[-1].end > wanted and station not in plant.outside:
        return f"{station} has {before[-1].job} until {context.weekday_and_time(before[-1].end)}"
    if plant.crewed:
        return f"{station} has to wait for a setup, a planned stop or a worker"
    return f"{station} has to wait for a setup or a planned stop"


# Rush orders.


def _waiting_rush_orders(context: HandlerContext) -> dict[str, str]:
    """By order, the text of the alert. A rush order that meets its due time needs none."""
    state = context.state
    plan = state.plan
    if not plan.rush:
        return {}
    finishes = order_finishes(context.plant, state, schedule_index(state).schedule)
    texts = {}
    for name in plan.rush:
        order = state.orders.get(name)
        if order is None or order.status != "open" or order.complete:
            continue
        if name in plan.unplanned:
            _, why_unplanned = plan.unplanned[name]
            texts[name] = f"Rush order {name} is not in the schedule: {why_unplanned}"
        elif order.terms.due is None or finishes.get(name, 0.0) > order.terms.due:
            why = _why_rush_waits(context, name)
            if why:
                texts[name] = f"Rush order {name} waits: {why}"
    return texts


def _why_rush_waits(context: HandlerContext, name: str) -> str | None:
    """What keeps the order waiting, other than running sublots and work that is as urgent."""
    plant = context.plant
    state = context.state
    operations = schedule_index(state).schedule.operations
    own = [operation for operation in operations if operation.order == name]
    for operation in sorted(own, key=lambda operation: operation.start):
        job = lots.find_job(plant, state, operation.job)
        if job is None or job.sublot.phase != "open":
            continue
        station = operation.station
        ready = _ready_time(plant, state, job, station)
        if lots.is_stopped(plant, state, station) and expected_up(plant, state, station) > ready:
            return f"{operation.job} needs {station}, which is down"
        if operation.job in state.pins or job.sublot.aside:
            return None  # Somebody has chosen to let it wait.
        if ahead := _less_urgent_ahead(plant, state, operation, ready):
            start = context.weekday_and_time(operation.start)
            reason = _why_ahead(plant, state, ahead)
            return f"{operation.job} starts at {start}, after {ahead.id}, {reason}"
    return None


def _ready_time(plant: Plant, state: State, job: SublotJob, station: str) -> float:
    """When the job's pieces are at the station: those that are made, and those that are planned."""
    ready = max(state.now, lots.arrival(plant, state, job, station, known_only=True))
    for delivery in _deliveries(plant, state, job, station):
        ready = max(ready, delivery.ready)
    return ready


def _less_urgent_ahead(
    plant: Plant, state: State, operation: Operation, ready: float
) -> SublotJob | None:
    """The first waiting sublot of lower priority that starts between `ready` and the operation."""
    priority = state.orders[operation.order].terms.priority
    for earlier in _operations_before(state, operation):
        if earlier.start < ready:
            continue
        job = lots.find_job(plant, state, earlier.job)
        is_waiting = job is not None and job.sublot.phase == "open"
        if is_waiting and state.orders[earlier.order].terms.priority < priority:
            return job
    return None


def _why_ahead(plant: Plant, state: State, job: SublotJob) -> str:
    """Why a less urgent sublot may come first, as the end of a sentence about it."""
    for pinned in state.pins:
        parts = parse_job(pinned)
        if parts and parts.order == job.lot.order:
            return "which is pinned" if pinned == job.id else f"which the pinned {pinned} needs"
    is_begun = any(sibling.sublot.station for sibling in job.siblings())
    if is_begun and plant.settings.sublots == "together":
        return "whose step is begun and runs back to back"
    if job.lot.order in state.plan.master_orders:
        return "as in the schedule that was handed in"
    return "because it would end no sooner otherwise, or would delay work that is as urgent"
