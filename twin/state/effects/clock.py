"""Time that goes back, after the system's clock was ahead."""

from msgspec.structs import replace

from twin.state import events as ev
from twin.state.effects.records import effect
from twin.state.model import State


@effect
def _clock_set_back(state: State, event: ev.ClockSetBack) -> None:
    """Whatever was done stays done, and is dated now at the latest. Dates that people gave stay."""
    now = state.now = event.at
    state.period = min(state.period, now)
    state.last_finish = state.last_finish and min(state.last_finish, now)
    state.plan = replace(state.plan, made=min(state.plan.made, now))
    for hour in [hour for hour in state.hourly if hour > now // 60]:
        pieces = state.hourly.pop(hour)
        state.hourly[int(now // 60)] = state.hourly.get(int(now // 60), 0) + pieces
    for alert in state.alerts.values():
        alert.at = min(alert.at, now)
    for order in state.orders.values():
        order.changed = min(order.changed, now)
    for lot in state.lots.values():
        for sublots in lot.steps:
            for sublot in sublots:
                sublot.ended = min(sublot.ended, now)
    for job in state.jobs.values():
        job.since, job.stamp, job.disturbed = min(job.since, now), None, True
    for worker in state.workers.values():
        worker.since, worker.arrived = min(worker.since, now), min(worker.arrived, now)
    for station in state.stations.values():
        station.since, station.changed = min(station.since, now), min(station.changed, now)
        station.disturbed = True
        if station.outage:
            station.outage = replace(station.outage, since=min(station.outage.since, now))
