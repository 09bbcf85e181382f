"""The events of a station's round, worked out in one way for the twin and for the live floor."""

from collections.abc import Iterator

from twin.floor.stations import expected_up, planned_stops
from twin.flows.queued import lots
from twin.plant.model import Plant
from twin.state import events as ev
from twin.state.model import State, lot_key
from twin.state.sublots import SublotJob
from twin.times import Pauses, union, work_between, work_end


def station_pauses(plant: Plant, state: State, name: str) -> Pauses:
    """A station's planned stops, and the breaks of those who tend it."""
    tenders = state.stations[name].tenders if name in state.stations else ()
    shift = state.workers[tenders[0]].shift if tenders else None
    return union(planned_stops(plant, state, name), shift.breaks if shift else ())


def can_work(plant: Plant, state: State, name: str) -> bool:
    station = state.station(name)
    return not station.outage and not station.paused and (bool(station.tenders) or not plant.crewed)


def _unbooked(plant: Plant, state: State, name: str, at: float) -> float:
    station = state.station(name)
    if not (station.setup or station.working) or not can_work(plant, state, name):
        return 0.0
    return work_between(station.since, at, station_pauses(plant, state, name))


def spent(plant: Plant, state: State, name: str, at: float) -> float:
    """The minutes that have gone into the station's setup or sublot."""
    return state.station(name).spent + _unbooked(plant, state, name, at)


def book_progress(
    plant: Plant, state: State, name: str, at: float, paused: bool | None = None
) -> ev.Booked:
    """Due before anything that changes whether the station can work."""
    return ev.Booked(
        max(at, state.station(name).since), name, _unbooked(plant, state, name, at), paused
    )


def expected_minutes(plant: Plant, work: SublotJob, station: str) -> float:
    return plant.duration(work.step_key, station, work.sublot.left)


def setup_minutes(plant: Plant, state: State, name: str, work: SublotJob) -> float:
    """What is still to be done before the station can begin `work`."""
    station = state.station(name)
    if station.setup and station.set_up_for == work.step_key:
        return max(station.setup - spent(plant, state, name, state.now), 0.0)
    return plant.setup(name, station.set_up_for, work.step_key)


def minutes_left(plant: Plant, state: State, work: SublotJob) -> float:
    """Of a sublot that a station holds. One that runs over is expected to end soon."""
    name = work.sublot.station or ""
    whole = expected_minutes(plant, work, name)
    done = spent(plant, state, name, state.now) if work.sublot.phase == "working" else 0.0
    return max(whole - done, 0.02 * whole if done > whole + 1e-5 else 0.0)


def expected_end(plant: Plant, state: State, work: SublotJob) -> float:
    name = work.sublot.station or ""
    minutes = setup_minutes(plant, state, name, work) + minutes_left(plant, state, work)
    return work_end(expected_up(plant, state, name), minutes, planned_stops(plant, state, name))


def finish_setup(plant: Plant, state: State, name: str, at: float) -> Iterator[ev.Event]:
    if state.station(name).setup:
        yield ev.SetupFinished(at, name, spent(plant, state, name, at))


def set_up(plant: Plant, state: State, name: str, work: SublotJob, at: float) -> Iterator[ev.Event]:
    """Begin the changeover to `work`, if one is due."""
    if state.station(name).set_up_for != work.step_key:
        yield from finish_setup(plant, state, name, at)
        if minutes := plant.setup(name, state.station(name).set_up_for, work.step_key):
            yield ev.SetupStarted(at, name, *work.step_key, minutes)


def open_lot(state: State, work: SublotJob, at: float) -> Iterator[ev.Event]:
    if lot_key(work.lot.order, work.lot.serial) not in state.lots:
        yield ev.LotOpened(at, work.lot.order, work.lot.quantity, work.lot.sizes)


def assign(plant: Plant, state: State, name: str, work: SublotJob, at: float) -> Iterator[ev.Event]:
    yield from open_lot(state, work, at)
    yield from set_up(plant, state, name, work, at)
    yield ev.Assigned(at, work.id, name)


def give_back(
    plant: Plant, state: State, name: str, at: float, aside: bool = False
) -> Iterator[ev.Event]:
    """What the station holds waits again, with the pieces that are left of it."""
    if work := lots.current_job(plant, state, name):
        begun = work.sublot.phase == "working"
        worked = spent(plant, state, name, at) if begun else 0.0
        yield ev.Returned(at, work.id, worked, begun, aside)


def resume_all(state: State, at: float, order: str | None = None) -> Iterator[ev.SublotResumed]:
    """Offer again every sublot that was set aside, or those of one order."""
    for lot in state.lots.values():
        if order in (None, lot.order):
            for step, sublots in enumerate(lot.steps, 1):
                for number, sublot in enumerate(sublots, 1):
                    if sublot.aside:
                        yield ev.SublotResumed(at, SublotJob(lot, step, number).id)


def produce(
    plant: Plant, state: State, name: str, work: SublotJob, at: float, good: int, scrap: int = 0
) -> ev.Produced:
    runs_here = work.sublot.phase == "working" and work.sublot.station == name
    worked = spent(plant, state, name, at) if runs_here else 0.0
    standard = plant.standard_duration(work.step_key, name, good + scrap)
    earned = good * plant.standard_minutes[work.lot.product] * (work.step == len(work.lot.steps))
    return ev.Produced(at, work.id, name, good, scrap, worked, standard, earned)
