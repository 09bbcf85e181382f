"""What a supervisor was told is accepted is in the plan, or an alert says why it is not."""

from collections.abc import Iterator

from daemon.desk import Desk
from planners.dispatch.pins import PIN_SLACK
from planners.schedule.index import index_of
from twin.floor import expected_up
from twin.queued import lots
from twin.queued.lots import Work
from twin.schedule import Operation
from twin.state import Pin, alert_key

PIN_NOT_KEPT = "pin_not_kept"
RUSH_WAITS = "rush_waits"
SCHEDULE_NOT_KEPT = "schedule_not_kept"
ON_HOLD = "its order is on hold"


def review(desk: Desk) -> None:
    """Raise and clear these alerts by the plan that has just been adopted."""
    state = desk.state
    if not desk.plant.queued:
        return
    _set_alerts(desk, PIN_NOT_KEPT, dict(_broken_pins(desk)))
    _set_alerts(desk, RUSH_WAITS, dict(_waiting_rush_orders(desk)))
    if state.plan.not_kept:
        text = f"The schedule that was handed in is not kept; {state.plan.not_kept}"
        desk.flag(SCHEDULE_NOT_KEPT, "", text)
    elif state.plan.handed_in is not None or state.plan.method == "auto":
        desk.clear(SCHEDULE_NOT_KEPT, "")


def _set_alerts(desk: Desk, code: str, messages: dict[str, str]) -> None:
    for alert in list(desk.state.alerts.values()):
        if alert.code == code and alert.subject not in messages:
            desk.clear(code, alert.subject)
    for subject, message in messages.items():
        standing = desk.state.alerts.get(alert_key(code, subject))
        if standing is None or standing.message != message:
            desk.flag(code, subject, message)


def _broken_pins(desk: Desk) -> Iterator[tuple[str, str]]:
    for job, pin in desk.state.pins.items():
        work = lots.find(desk.plant, desk.state, job)
        if why := _why_not_as_pinned(desk, work, pin) if work else _why_missing(desk, job):
            yield job, f"{job} is pinned to {pin.station} at {desk.clock(pin.start)}, but {why}"


def _why_missing(desk: Desk, job: str) -> str | None:
    """Why a pinned sublot is in no lot, unless it is finished or its order cancelled."""
    name, serial, _, _ = lots.parse_job(job) or ("", 0, 0, 0)
    order = desk.state.orders.get(name)
    if order is None or order.status == "cancelled" or serial < order.serial:
        return None
    return ON_HOLD if order.status == "held" else "its order no longer has this sublot"


def _why_not_as_pinned(desk: Desk, work: Work, pin: Pin) -> str | None:
    plant, state = desk.plant, desk.state
    order, sublot = state.orders[work.lot.order], work.sublot
    if sublot.phase != "open":
        is_elsewhere = sublot.station not in (None, pin.station)
        return f"it was started at {sublot.station}" if is_elsewhere else None
    if order.status != "open":
        return ON_HOLD if order.status == "held" else None
    if pin.station not in plant.step(*work.kind).minutes:
        return f"the routing no longer has {pin.station} for this step"
    if lots.pin_of(plant, state, work) is None:
        return "another sublot of its step is pinned to another station"
    if state.plan.pins.get(work.id) != (pin.station, pin.start):
        return None  # It came while this plan was made, and the next plan is on its way.
    planned = index_of(state).jobs.get(work.id)
    if planned is None:
        _, why = state.plan.unplanned.get(order.id, (0, "it is not in the schedule"))
        return why
    if planned.start <= pin.start + PIN_SLACK:
        return None
    return f"it is planned for {desk.clock(planned.start)}: {_why_late(desk, work, planned, pin)}"


def _why_late(desk: Desk, work: Work, planned: Operation, pin: Pin) -> str:
    plant, state, station = desk.plant, desk.state, planned.station
    jobs, wanted = index_of(state).jobs, max(pin.start, state.plan.made) + PIN_SLACK
    if planned.start <= wanted:
        return "its time has passed"
    if lots.waits_for_resume(work):
        return "it waits for pieces that are set aside"
    if expected_up(plant, state, station) > wanted:
        return f"{station} is down"
    if (state.orders[work.lot.order].terms.release or 0.0) > wanted:
        return "its order is not released before then"
    for feeder in filter(None, (jobs.get(each.id) for each in work.feeders())):
        if feeder.end + plant.walk(None, feeder.station, station) > wanted:
            return f"its pieces come from {feeder.job}, which ends at {desk.clock(feeder.end)}"
    queue = index_of(state).queues[station]
    before = queue[: queue.index(planned)]
    if before and before[-1].end > wanted:
        return f"{station} has {before[-1].job} until {desk.clock(before[-1].end)}"
    lacking = "a setup, a planned stop or a worker" if plant.crewed else "a setup or a planned stop"
    return f"{station} has to wait for {lacking}"


def _waiting_rush_orders(desk: Desk) -> Iterator[tuple[str, str]]:
    state = desk.state
    finishes = index_of(state).schedule.finishes() if state.plan.rush else {}
    for name in state.plan.rush:
        order = state.orders.get(name)
        if order is None or order.status != "open" or order.complete:
            continue
        is_late = order.terms.due is None or finishes.get(name, 0.0) > order.terms.due
        if name in state.plan.unplanned:
            yield name, f"Rush order {name} is not in the schedule: {state.plan.unplanned[name][1]}"
        elif is_late and (why := _why_rush_waits(desk, name)):
            yield name, f"Rush order {name} waits: {why}"


def _why_rush_waits(desk: Desk, name: str) -> str | None:
    """What keeps the order waiting, other than running sublots and work that is as urgent."""
    plant, state, index = desk.plant, desk.state, index_of(desk.state)
    priority = state.orders[name].terms.priority
    own = sorted((e for e in index.schedule.operations if e.order == name), key=lambda e: e.start)
    for operation in own:
        work = lots.find(plant, state, operation.job)
        if work is None or work.sublot.phase != "open":
            continue
        station = operation.station
        feeders = filter(None, (index.jobs.get(each.id) for each in work.feeders()))
        ready = max(
            state.now,
            lots.arrival(plant, state, work, station, known_only=True),
            *(each.end + plant.walk(None, each.station, station) for each in feeders),
        )
        if lots.is_stopped(plant, state, station) and expected_up(plant, state, station) > ready:
            return f"{operation.job} needs {station}, which is down"
        if operation.job in state.pins or work.sublot.aside:
            return None
        queue = index.queues[station]
        for ahead in queue[: queue.index(operation)]:
            other = lots.find(plant, state, ahead.job) if ahead.start >= ready else None
            is_waiting = other is not None and other.sublot.phase == "open"
            if other and is_waiting and state.orders[ahead.order].terms.priority < priority:
                reason = _why_ahead(desk, other)
                start = desk.clock(operation.start)
                return f"{operation.job} starts at {start}, after {ahead.job}, {reason}"
    return None


def _why_ahead(desk: Desk, work: Work) -> str:
    state = desk.state
    pinned = (job for job in state.pins if (lots.parse_job(job) or [""])[0] == work.lot.order)
    if job := next(pinned, None):
        return "which is pinned" if job == work.id else f"which the pinned {job} needs"
    is_begun = any(each.sublot.station for each in work.siblings())
    if is_begun and desk.plant.settings.sublots == "together":
        return "whose step is begun and runs back to back"
    if work.lot.order in state.plan.master_orders:
        return "as in the schedule that was handed in"
    return "because it would end no sooner otherwise, or would delay work that is as urgent"
