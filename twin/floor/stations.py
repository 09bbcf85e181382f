"""When a station can work."""

from twin.plant.model import Plant
from twin.plant.signals import StationState
from twin.state.model import State
from twin.times import Pauses, merged, next_open, union


def planned_stops(plant: Plant, state: State, station: str) -> Pauses:
    """Planned stops of a station, from the table and from supervisors."""
    record = state.stations.get(station)
    return union(plant.closed_times(station), record.downtime if record else ())


def expected_up(plant: Plant, state: State, station: str) -> float:
    """When a station should next be able to work; now, if it is.

    An outage with no end given, or past the end given, is taken to last `repair_minutes`.
    """
    record, at = state.stations.get(station), state.now
    if record and record.outage:
        until = record.outage.until
        at = until if until and until > at else at + plant.settings.twin.repair_minutes
    return next_open(at, planned_stops(plant, state, station))


def expected_stops(plant: Plant, state: State, station: str) -> Pauses:
    """The station's planned stops, and its outage until it is expected to be up."""
    outage = (state.now, expected_up(plant, state, station))
    return merged([*planned_stops(plant, state, station), outage])


def station_state(plant: Plant, state: State, name: str) -> StationState:
    """A known stop comes first, then the machine's own word, then the workers' reports."""
    station = state.station(name)
    if station.signal == "unknown":
        return "unknown"
    if expected_up(plant, state, name) > state.now:
        return "down"
    if station.setup and station.signal != "busy":
        return "setup"
    return station.signal or ("busy" if station.working else "idle")
