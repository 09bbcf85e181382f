"""When a station can work. Simulations, planners and screens all take its pauses from here."""

from twin.plant.model import Plant
from twin.plant.signals import StationState
from twin.state.model import State
from twin.times import Pauses, merged, next_open, union


def planned_stops(plant: Plant, state: State, station: str) -> Pauses:
    """The station's downtime, from the tables and from supervisors, and its closed hours."""
    record = state.stations.get(station)
    marked = record.downtime if record else ()
    if not plant.station_shifts and not plant.downtime:  # The twins ask at every turn.
        return marked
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


def opens_at(plant: Plant, state: State, station: str) -> float | None:
    """When a station that is outside its own shifts opens again; None while it is open."""
    opens = next_open(state.now, plant.hours.off_shift(station, state.now, state.overtime))
    return opens if opens > state.now else None


def is_down(plant: Plant, state: State, station: str) -> bool:
    """Whether the station has an outage or a downtime. To be closed is neither."""
    record = state.station(station)
    downtime = union(plant.downtime.get(station, ()), record.downtime)
    return record.outage is not None or next_open(state.now, downtime) > state.now


def station_state(plant: Plant, state: State, name: str) -> StationState:
    """What a station is shown to be doing.

    A machine feed that is lost makes it unknown. Otherwise a known stop comes first, then the
    machine's signal, then the workers' reports. Outside its own shifts its work rests.
    """
    station = state.station(name)
    if station.signal == "unknown":
        return "unknown"
    if is_down(plant, state, name):
        return "down"
    if opens_at(plant, state, name) is not None:
        return station.signal or "idle"
    if station.setup and station.signal != "busy":
        return "setup"  # A machine that is being set up may well signal that it is idle.
    if station.signal:
        return station.signal
    return "busy" if station.working or station.away else "idle"
