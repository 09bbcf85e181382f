"""What `status` shows of the stations of a carried plant."""

from twin.plant.model import Plant
from twin.state.model import State


def queues(plant: Plant, state: State) -> dict[str, list[str]]:
    """By station, the workers who wait there, in the order in which they came."""
    return {
        name: [state.jobs[job].worker or "" for job in station.queue]
        for name, station in state.stations.items()
    }


def workers_at(state: State, station: str) -> list[str | None]:
    """The workers whose pieces are being worked on at the station."""
    return [state.jobs[job].worker for job in state.station(station).working]


def measured_until(state: State) -> float:
    """Now during a shift. Between shifts, when the last piece was finished."""
    if state.shifts:
        return state.now
    return state.last_finish or 0.0
