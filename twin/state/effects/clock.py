"""Time that passes, time that goes back, and the retirement of what is old."""

from msgspec.structs import replace

from twin.plant.routings import own_routing_name
from twin.state import events as ev
from twin.state.effects.common import effect, hour_of
from twin.state.model import Away, ClosedOrder, State, terms_checksum


@effect
def _ticked(state: State, event: ev.Ticked) -> None:
    """`apply` has moved the time already."""


@effect
def _period_began(state: State, event: ev.PeriodBegan) -> None:
    state.period = event.at
    for station in state.stations.values():
        station.at_period = station.output


@effect
def _clock_set_back(state: State, event: ev.ClockSetBack) -> None:
    """Whatever was done stays done, and is dated now at the latest. Dates that people gave stay."""
    state.now = event.at
    _date_totals_back(state, event.at)
    _date_work_back(state, event.at)
    _date_workers_and_stations_back(state, event.at)


def _date_totals_back(state: State, now: float) -> None:
    state.period = min(state.period, now)
    if state.last_finish:
        state.last_finish = min(state.last_finish, now)
    state.plan = replace(state.plan, made=min(state.plan.made, now))
    this_hour = hour_of(now)
    for hour in [hour for hour in state.hourly if hour > this_hour]:
        pieces = state.hourly.pop(hour)
        state.hourly[this_hour] = state.hourly.get(this_hour, 0) + pieces
    for alert in state.alerts.values():
        alert.at = min(alert.at, now)


def _date_work_back(state: State, now: float) -> None:
    for order in state.orders.values():
        order.ready -= max(order.changed - now, 0.0) if order.ready else 0.0
        order.changed = min(order.changed, now)
    for lot in state.lots.values():
        for sublots in lot.steps:
            for sublot in sublots:
                sublot.ended = min(sublot.ended, now)
                if sublot.away and sublot.away.since > now:
                    sublot.away = Away(now, now + sublot.away.until - sublot.away.since)
    for job in state.jobs.values():
        job.since = min(job.since, now)
        job.stamp = None
        job.disturbed = True


def _date_workers_and_stations_back(state: State, now: float) -> None:
    for worker in state.workers.values():
        worker.since = min(worker.since, now)
        worker.arrived = min(worker.arrived, now)
    for station in state.stations.values():
        station.since = min(station.since, now)
        station.changed = min(station.changed, now)
        station.disturbed = True
        station.closed = None
        if station.outage:
            station.outage = replace(station.outage, since=min(station.outage.since, now))


@effect
def _retired(state: State, event: ev.Retired) -> None:
    if event.forget_before is not None:
        for order in state.orders.values():
            # Under the events clock, what happens before the first message has no time.
            order.changed = order.changed or event.at
    _retire_cancelled_lots(state, event.before)
    _retire_orders(state, event)
    if event.forget_before is not None:
        _forget_orders(state, event.at, event.forget_before)
    _retire_dated_records(state, event.before)


def _retire_cancelled_lots(state: State, before: float) -> None:
    for key, lot in list(state.lots.items()):
        order = state.orders[lot.order]
        if order.status != "cancelled" or order.changed >= before:
            continue
        if not lot.is_at_station:
            order.running -= lot.running
            del state.lots[key]


def _retire_orders(state: State, event: ev.Retired) -> None:
    for order in list(state.orders.values()):
        is_over = order.complete or order.status == "cancelled"
        if is_over and not order.running and max(order.changed, order.ready) < event.before:
            del state.orders[order.id]
            state.progress_read.pop(order.id, None)
            if event.forget_before is None:
                state.retired.add(order.id)
            else:
                state.closed[order.id] = ClosedOrder(event.at, terms_checksum(order.terms))


def _forget_orders(state: State, now: float, before: float) -> None:
    """Free the names of orders that left long ago, and drop the routings that no order uses."""
    state.closed.update({name: ClosedOrder(now) for name in sorted(state.retired)})
    state.retired = set()
    # While an order may have a row in the table, forgetting it would have it made again.
    state.closed = {
        name: order for name, order in state.closed.items() if order.at >= before or order.row != 0
    }
    ordered = {order.terms.product for order in state.orders.values()}
    ordered |= {own_routing_name(order.terms.product, order.id) for order in state.orders.values()}
    state.routings = {name: steps for name, steps in state.routings.items() if name in ordered}
    state.step_numbers = {
        name: numbers for name, numbers in state.step_numbers.items() if name in ordered
    }


def _retire_dated_records(state: State, before: float) -> None:
    state.pins = {job: pin for job, pin in state.pins.items() if pin.start >= before}
    state.tallies = {shift: tally for shift, tally in state.tallies.items() if tally.end >= before}
    state.overtime = {shift: end for shift, end in state.overtime.items() if end >= before}
    for worker in state.workers.values():
        worker.absences = tuple((start, end) for start, end in worker.absences if end >= before)
    for station in state.stations.values():
        station.downtime = tuple((start, end) for start, end in station.downtime if end >= before)
