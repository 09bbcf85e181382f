"""What a station does with a sublot, worked out in one way for the twin and for the live floor.

Nothing here changes the state. An action returns its events, and the caller applies them. Where it
yields several, each must be applied before the next is asked for, because it reads the state anew.

Time is booked lazily. A station's `spent` holds the minutes that had gone into its setup or sublot
at its `since`, and the minutes after that are worked out from the clock and the pauses. So progress
must be booked before anything changes whether the station can work.
"""

from collections.abc import Iterator

from twin.floor.attendance import breaks_of
from twin.floor.stations import expected_up, planned_stops
from twin.flows.queued import lots
from twin.plant.model import Plant
from twin.state import events as ev
from twin.state.model import State, lot_key
from twin.state.sublots import SublotJob
from twin.times import Pauses, union, work_between, work_end

OVERRUN_SHARE = 0.02
"""A sublot that has run over its expected time is expected to need this share of it again."""
OVERRUN_TOLERANCE = 1e-5
"""Minutes over the expected time that are only rounding."""


def station_pauses(plant: Plant, state: State, name: str) -> Pauses:
    """When a station rests: in its planned stops, and in the breaks of those who tend it."""
    stops = planned_stops(plant, state, name)
    station = state.stations.get(name)
    if station is None or not station.tenders:
        return stops
    return union(stops, breaks_of(state.workers[station.tenders[0]]))


def can_work(plant: Plant, state: State, name: str) -> bool:
    """Whether the station is neither down nor paused, and is tended if it has to be."""
    station = state.station(name)
    if station.outage or station.paused:
        return False
    return bool(station.tenders) or not plant.crewed


def _unbooked_minutes(plant: Plant, state: State, name: str, at: float) -> float:
    station = state.station(name)
    is_busy = station.setup or station.working
    if not is_busy or not can_work(plant, state, name):
        return 0.0
    return work_between(station.since, at, station_pauses(plant, state, name))


def spent(plant: Plant, state: State, name: str, at: float) -> float:
    """The minutes that have gone into the station's setup or sublot by `at`."""
    return state.station(name).spent + _unbooked_minutes(plant, state, name, at)


def book_progress(
    plant: Plant, state: State, name: str, at: float, paused: bool | None = None
) -> ev.Booked:
    """Book the station's minutes until `at`. With `paused`, also pause it or let it go on."""
    minutes = _unbooked_minutes(plant, state, name, at)
    return ev.Booked(max(at, state.station(name).since), name, minutes, paused)


def expected_minutes(plant: Plant, job: SublotJob, station: str) -> float:
    """How long the pieces that the sublot has left should take at `station`."""
    return plant.duration(job.step_key, station, job.sublot.left)


def setup_minutes(plant: Plant, state: State, name: str, job: SublotJob) -> float:
    """The minutes of setup that the station still needs before it can begin `job`."""
    station = state.station(name)
    if station.setup and station.set_up_for == job.step_key:
        return max(station.setup - spent(plant, state, name, state.now), 0.0)
    return plant.setup(name, station.set_up_for, job.step_key)


def minutes_left(plant: Plant, state: State, job: SublotJob) -> float:
    """The minutes of processing that a station's current job is still expected to need."""
    name = job.sublot.station or ""
    expected = expected_minutes(plant, job, name)
    done = spent(plant, state, name, state.now) if job.sublot.phase == "working" else 0.0
    if done > expected + OVERRUN_TOLERANCE:
        return OVERRUN_SHARE * expected
    return max(expected - done, 0.0)


def expected_end(plant: Plant, state: State, job: SublotJob) -> float:
    """When a station's current job should end, given its setup, outage and planned stops."""
    name = job.sublot.station or ""
    minutes = setup_minutes(plant, state, name, job) + minutes_left(plant, state, job)
    return work_end(expected_up(plant, state, name), minutes, planned_stops(plant, state, name))


def finish_setup(plant: Plant, state: State, name: str, at: float) -> Iterator[ev.Event]:
    """End the station's setup, if one is under way."""
    if state.station(name).setup:
        yield ev.SetupFinished(at, name, spent(plant, state, name, at))


def set_up(plant: Plant, state: State, name: str, job: SublotJob, at: float) -> Iterator[ev.Event]:
    """Begin the setup for `job`, if one is due. A setup for another step ends first."""
    if state.station(name).set_up_for == job.step_key:
        return
    yield from finish_setup(plant, state, name, at)
    minutes = plant.setup(name, state.station(name).set_up_for, job.step_key)
    if minutes:
        yield ev.SetupStarted(at, name, job.lot.product, job.step, minutes)


def open_lot(state: State, job: SublotJob, at: float) -> Iterator[ev.Event]:
    """Enter the job's lot in the state, unless it is there."""
    lot = job.lot
    if lot_key(lot.order, lot.serial) not in state.lots:
        yield ev.LotOpened(at, lot.order, lot.quantity, lot.sizes)


def assign(plant: Plant, state: State, name: str, job: SublotJob, at: float) -> Iterator[ev.Event]:
    """Make `job` the station's current job, and begin its setup if one is due."""
    yield from open_lot(state, job, at)
    yield from set_up(plant, state, name, job, at)
    yield ev.Assigned(at, job.id, name)


def give_back(
    plant: Plant, state: State, name: str, at: float, aside: bool = False
) -> Iterator[ev.Event]:
    """Have the station's current job, if any, wait again with the pieces that it has left.

    A sublot that is set `aside` is offered to nobody until it is resumed.
    """
    job = lots.current_job(plant, state, name)
    if job is None:
        return
    begun = job.sublot.phase == "working"
    worked = spent(plant, state, name, at) if begun else 0.0
    yield ev.Returned(at, job.id, worked, begun, aside)


def resume_all(state: State, at: float, order: str | None = None) -> Iterator[ev.SublotResumed]:
    """Offer again every sublot that was set aside, or those of one order."""
    for lot in state.lots.values():
        if order is not None and lot.order != order:
            continue
        for step, sublots in enumerate(lot.steps, 1):
            for number, sublot in enumerate(sublots, 1):
                if sublot.aside:
                    yield ev.SublotResumed(at, SublotJob(lot, step, number).id)


def produce(
    plant: Plant, state: State, name: str, job: SublotJob, at: float, good: int, scrap: int = 0
) -> ev.Produced:
    """Count pieces of a sublot as through their step at the station.

    The station's time goes with them only if the sublot was running there.
    """
    runs_here = job.sublot.phase == "working" and job.sublot.station == name
    is_last_step = job.step == len(job.lot.steps)
    return ev.Produced(
        at=at,
        job=job.id,
        station=name,
        good=good,
        scrap=scrap,
        worked=spent(plant, state, name, at) if runs_here else 0.0,
        standard=plant.standard_duration(job.step_key, name, good + scrap),
        earned=good * plant.standard_minutes[job.lot.product] if is_last_step else 0.0,
    )
