"""What a supervisor was told is accepted is in the plan, or an alert says why it is not."""

from collections.abc import Iterator

from daemon.context import HandlerContext
from planners.queued.dispatch.index import schedule_index
from planners.queued.dispatch.pins import PIN_SLACK
from twin.floor.finishes import order_finishes
from twin.floor.stations import expected_up
from twin.flows.queued import lots
from twin.state.model import Pin, alert_key
from twin.state.schedule import Operation
from twin.state.sublots import SublotJob, parse_job

PIN_NOT_KEPT = "pin_not_kept"
RUSH_WAITS = "rush_waits"
SCHEDULE_NOT_KEPT = "schedule_not_kept"
ON_HOLD = "its order is on hold"


def review(context: HandlerContext) -> None:
    """Raise and clear these alerts by the plan that has just been adopted."""
    state = context.state
    _set_alerts(context, PIN_NOT_KEPT, dict(_broken_pins(context)))
    _set_alerts(context, RUSH_WAITS, dict(_waiting_rush_orders(context)))
    if state.plan.not_kept:
        text = f"The schedule that was handed in is not kept; {state.plan.not_kept}"
        context.raise_alert(SCHEDULE_NOT_KEPT, "", text)
    elif state.plan.handed_in is not None or state.plan.method == "auto":
        context.clear_alert(SCHEDULE_NOT_KEPT, "")


def _set_alerts(context: HandlerContext, code: str, messages: dict[str, str]) -> None:
    for alert in list(context.state.alerts.values()):
        if alert.code == code and alert.subject not in messages:
            context.clear_alert(code, alert.subject)
    for subject, message in messages.items():
        standing = context.state.alerts.get(alert_key(code, subject))
        if standing is None or standing.message != message:
            context.raise_alert(code, subject, message)


def _broken_pins(context: HandlerContext) -> Iterator[tuple[str, str]]:
    for job, pin in context.state.pins.items():
        work = lots.find_job(context.plant, context.state, job)
        if why := _why_not_as_pinned(context, work, pin) if work else _why_missing(context, job):
            yield (
                job,
                f"{job} is pinned to {pin.station} at {context.weekday_and_time(pin.start)},"
                f" but {why}",
            )


def _why_missing(context: HandlerContext, job: str) -> str | None:
    """Why a pinned sublot is in no lot, unless it is finished or its order cancelled."""
    name, serial, _, _ = parse_job(job) or ("", 0, 0, 0)
    order = context.state.orders.get(name)
    if order is None or order.status == "cancelled" or serial < order.serial:
        return None
    return ON_HOLD if order.status == "held" else "its order no longer has this sublot"


def _why_not_as_pinned(context: HandlerContext, work: SublotJob, pin: Pin) -> str | None:
    plant, state = context.plant, context.state
    order, sublot = state.orders[work.lot.order], work.sublot
    if sublot.phase != "open":
        is_elsewhere = sublot.station not in (None, pin.station)
        return f"it was started at {sublot.station}" if is_elsewhere else None
    if order.status != "open":
        return ON_HOLD if order.status == "held" else None
    if pin.station not in plant.step(*work.step_key).stations:
        return f"the routing no longer has {pin.station} for this step"
    if lots.pin_of(plant, state, work) is None:
        return "another sublot of its step is pinned to another station"
    if state.plan.pins.get(work.id) != (pin.station, pin.start):
        return None  # It came while this plan was made, and the next plan is on its way.
    planned = schedule_index(state).jobs.get(work.id)
    if planned is None:
        _, why = state.plan.unplanned.get(order.id, (0, "it is not in the schedule"))
        return why
    if planned.start <= pin.start + PIN_SLACK:
        return None
    why = _why_late(context, work, planned, pin)
    return f"it is planned for {context.weekday_and_time(planned.start)}: {why}"


def _why_late(context: HandlerContext, work: SublotJob, planned: Operation, pin: Pin) -> str:
    plant, state, station = context.plant, context.state, planned.station
    jobs, wanted = schedule_index(state).jobs, max(pin.start, state.plan.made) + PIN_SLACK
    if planned.start <= wanted:
        return "its time has passed"
    if lots.waits_for_resume(work):
        return "it waits for pieces that are set aside"
    if expected_up(plant, state, station) > wanted:
        return f"{station} is down"
    if (state.orders[work.lot.order].terms.release or 0.0) > wanted:
        return "its order is not released before then"
    for feeder in filter(None, (jobs.get(each.id) for each in work.feeders())):
        lag = plant.lag((work.lot.product, feeder.step), feeder.station, station)
        if feeder.end + lag > wanted:
            end = context.weekday_and_time(feeder.end)
            return f"its pieces come from {feeder.job}, which ends at {end}"
    queue = schedule_index(state).queues[station]
    before = queue[: queue.index(planned)]
    if before and before[-1].end > wanted:
        return f"{station} has {before[-1].job} until {context.weekday_and_time(before[-1].end)}"
    lacking = "a setup, a planned stop or a worker" if plant.crewed else "a setup or a planned stop"
    return f"{station} has to wait for {lacking}"


def _waiting_rush_orders(context: HandlerContext) -> Iterator[tuple[str, str]]:
    state = context.state
    schedule = schedule_index(state).schedule
    finishes = order_finishes(context.plant, state, schedule) if state.plan.rush else {}
    for name in state.plan.rush:
        order = state.orders.get(name)
        if order is None or order.status != "open" or order.complete:
            continue
        is_late = order.terms.due is None or finishes.get(name, 0.0) > order.terms.due
        if name in state.plan.unplanned:
            yield name, f"Rush order {name} is not in the schedule: {state.plan.unplanned[name][1]}"
        elif is_late and (why := _why_rush_waits(context, name)):
            yield name, f"Rush order {name} waits: {why}"


def _why_rush_waits(context: HandlerContext, name: str) -> str | None:
    """What keeps the order waiting, other than running sublots and work that is as urgent."""
    plant, state, index = context.plant, context.state, schedule_index(context.state)
    priority = state.orders[name].terms.priority
    own = sorted((e for e in index.schedule.operations if e.order == name), key=lambda e: e.start)
    for operation in own:
        work = lots.find_job(plant, state, operation.job)
        if work is None or work.sublot.phase != "open":
            continue
        station = operation.station
        feeders = filter(None, (index.jobs.get(each.id) for each in work.feeders()))
        ready = max(
            state.now,
            lots.arrival(plant, state, work, station, known_only=True),
            *(
                each.end + plant.lag((work.lot.product, each.step), each.station, station)
                for each in feeders
            ),
        )
        if lots.is_stopped(plant, state, station) and expected_up(plant, state, station) > ready:
            return f"{operation.job} needs {station}, which is down"
        if operation.job in state.pins or work.sublot.aside:
            return None
        queue = index.queues[station]
        for ahead in queue[: queue.index(operation)]:
            other = lots.find_job(plant, state, ahead.job) if ahead.start >= ready else None
            is_waiting = other is not None and other.sublot.phase == "open"
            if other and is_waiting and state.orders[ahead.order].terms.priority < priority:
                reason = _why_ahead(context, other)
                start = context.weekday_and_time(operation.start)
                return f"{operation.job} starts at {start}, after {ahead.job}, {reason}"
    return None


def _why_ahead(context: HandlerContext, work: SublotJob) -> str:
    state = context.state
    pinned = (job for job in state.pins if (parse_job(job) or [""])[0] == work.lot.order)
    if job := next(pinned, None):
        return "which is pinned" if job == work.id else f"which the pinned {job} needs"
    is_begun = any(each.sublot.station for each in work.siblings())
    if is_begun and context.plant.settings.sublots == "together":
        return "whose step is begun and runs back to back"
    if work.lot.order in state.plan.master_orders:
        return "as in the schedule that was handed in"
    return "because it would end no sooner otherwise, or would delay work that is as urgent"
