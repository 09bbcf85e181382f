"""The stations, as `status` shows them."""

from daemon.context import HandlerContext
from twin.analysis.oee import oee
from twin.floor.stations import planned_stops, station_state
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

    statuses = {}
    for name in plant.work_stations:
        station = state.station(name)
        statuses[name] = StationStatus(
            state=station_state(plant, state, name),
            reason=station.outage.reason if station.outage else None,
            jobs=station.working,
            workers=list(views.workers_at(state, name)),
            queue=queues.get(name, []),
            good=station.good,
            scrap=station.scrap,
            oee=_oee_of_period(context, name, measured_until, breaks),
        )
    return statuses


def _oee_of_period(context: HandlerContext, name: str, until: float, breaks: Pauses) -> OeeShares:
    """A station's OEE since the period began. Breaks and downtime are not planned working time."""
    state = context.state
    station = state.station(name)
    pauses = union(breaks, planned_stops(context.plant, state, name))
    planned_minutes = work_between(state.period or until, until, pauses)
    shares = oee(station.at_period, station.output, planned_minutes)
    return OeeShares(
        availability=shares.availability,
        effectiveness=shares.effectiveness,
        quality=shares.quality,
        oee=shares.oee,
    )
