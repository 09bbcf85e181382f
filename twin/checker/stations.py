"""What a station has in hand when a schedule begins, and when it cannot work."""

from twin.floor.stations import expected_up, planned_stops
from twin.plant.model import Plant
from twin.state.model import State
from twin.times import Pauses, merged, union, work_between


def stops(plant: Plant, state: State, station: str) -> Pauses:
    """The station's planned stops, and its outage until it is expected to be up."""
    outage = (state.now, expected_up(plant, state, station))
    return merged([*planned_stops(plant, state, station), outage])


def minutes_spent(plant: Plant, state: State, name: str) -> float:
    """The minutes that have gone into the setup or sublot that the station is working on."""
    station = state.station(name)
    if station.outage or station.paused or (plant.crewed and not station.tenders):
        return station.spent
    shift = state.worker(station.tenders[0]).shift if station.tenders else None
    pauses = union(planned_stops(plant, state, name), shift.breaks if shift else ())
    return station.spent + work_between(station.since, state.now, pauses)
