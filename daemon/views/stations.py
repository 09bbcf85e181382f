"""The stations, as `status` shows them."""

from msgspec import UNSET

from daemon.context import HandlerContext
from daemon.views.waits import waiting_jobs
from twin.analysis.oee import oee, quality_alone
from twin.floor.stations import opens_at, planned_stops, station_state
from twin.protocol.replies.status import OeeShares, StationStatus
from twin.times import Pauses, union, work_between


def station_statuses(context: HandlerContext) -> dict[str, StationStatus]:
    """Every station that does work, by name."""
    plant = context.plant
    state = context.state
    views = context.flow.views
    queues = views.queues(plant, state)
    measured_until = views.measured_until(state)
    shift = next(iter(state.shifts.values()), None)
    breaks = shift.breaks if shift else ()

    waits = waiting_jobs(context, by=lambda wait: wait.station)

    statuses = {}
    for name in plant.work_stations:
        station = state.station(name)
        opens = opens_at(plant, state, name)
        closed = None if opens is None else f"closed {context.until_in_words(opens)}"
        statuses[name] = StationStatus(
            state=station_state(plant, state, name),
            reason=station.outage.reason if station.outage else closed,
            jobs=station.working + station.away,
            workers=list(views.workers_at(state, name)),
            queue=queues.get(name, []),
            good=station.good,
            scrap=station.scrap,
            oee=_oee_of_period(context, name, measured_until, breaks),
            opens=UNSET if opens is None else context.rfc3339(opens),
            waits=waits.get(name, UNSET),
        )
    return statuses


def _oee_of_period(context: HandlerContext, name: str, until: float, breaks: Pauses) -> OeeShares:
    """A station's OEE since the period began. Breaks and downtime are not planned working time."""
    state = context.state
    station = state.station(name)
    pauses = planned_stops(context.plant, state, name)
    if name not in context.plant.station_shifts:  # Otherwise it has the breaks of its own shifts.
        pauses = union(breaks, pauses)
    planned_minutes = work_between(state.period or until, until, pauses)
    if name in context.plant.outside:
        shares = quality_alone(station.at_period, station.output)
    else:
        shares = oee(station.at_period, station.output, planned_minutes)
    return OeeShares(
        availability=shares.availability,
        effectiveness=shares.effectiveness,
        quality=shares.quality,
        oee=shares.oee,
    )
