"""When a station can work. Simulations, planners and screens all take its pauses from here."""

from twin.plant.model import Plant
from twin.plant.signals import StationState
from twin.state.model import State
from twin.times import Pauses, merged, next_open


def planned_stops(plant: Plant, state: State, station: str) -> Pauses:
    """The station's downtime, from the tables and from supervisors, and its closed hours."""
    record = state.stations.get(station)
    marked = record.downtime if record else ()
    return plant.closed_times(station, state.now, state.overtime, marked)


def expected_up(plant: Plant, state: State, station: str) -> float:
    """When a station should next be able to work; now, if it is.

    An outage with no end given, or past the end given, is taken to last `repair_minutes` more.
    """
    record = state.stations.get(station)
    outage = record.outage if record else None
    if outage is None:
        repaired = state.now
    elif outage.until and outage.until > state.now:
        repaired = outage.until
    else:
        repaired = state.now + plant.settings.twin.repair_minutes
    return next_open(repaired, planned_stops(plant, state, station))


def expected_stops(plant: Plant, state: State, station: str) -> Pauses:
    """The station's planned stops, and its outage until it is expected to be up."""
    outage = (state.now, expected_up(plant, state, station))
    return merged([*planned_stops(plant, state, station), outage])


def station_state(plant: Plant, state: State, name: str) -> StationState:
    """What a station is shown to be doing.

    A machine feed that is lost makes it unknown. Otherwise a known stop comes first, then the
    machine's signal, then the workers' reports.
    """
    station = state.station(name)
    if station.signal == "unknown":
        return "unknown"
    if expected_up(plant, state, name) > state.now:
        return "down"
    if station.setup and station.signal != "busy":
        return "setup"  # A machine that is being set up may well signal that it is idle.
    if station.signal:
        return station.signal
    return "busy" if station.working else "idle"
