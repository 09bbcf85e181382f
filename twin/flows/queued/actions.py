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
from twin.state.model import Lot, State, lot_key
from twin.state.sublots import SublotJob
from twin.times import Pauses, union, work_between, work_end

OVERRUN_SHARE = 0.02
"""A sublot that has run over its expected time is expected to need this share of it again."""
OVERRUN_TOLERANCE = 1e-5
"""Minutes over the expected time that are only rounding."""


def workers_needed(plant: Plant, state: State, name: str) -> int:
    """How many workers must tend the station, for it to go on with its setup or its sublot."""
    if not plant.has_crew_rules:
        return int(plant.crewed)
    if state.station(name).setup:
        return 1
    job = lots.current_job(plant, state, name)
    if job is None:
        return int(name not in plant.unattended and name not in plant.outside)
    return plant.crew_size(job.step_key, name)


def station_pauses(plant: Plant, state: State, name: str) -> Pauses:
    """When a station rests: in its planned stops, and in the breaks of those who tend it."""
    pauses = planned_stops(plant, state, name)
    station = state.stations.get(name)
    if station is None or not station.tenders:
        return pauses
    needed = workers_needed(plant, state, name) if plant.has_crew_rules else 1
    for tender in station.tenders[:needed]:
        pauses = union(pauses, breaks_of(state.workers[tender]))
    return pauses


def can_work(plant: Plant, state: State, name: str) -> bool:
    """Whether the station is neither down nor paused, and is tended as it has to be."""
    station = state.station(name)
    if station.outage or station.paused:
        return False
    return not plant.crewed or len(station.tenders) >= workers_needed(plant, state, name)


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
    sublot = job.sublot
    minutes = plant.duration(job.step_key, station, sublot.left)
    if sublot.past_fixed and station == sublot.station:
        minutes -= plant.duration(job.step_key, station, pieces=0)
    if sublot.head_start and station == sublot.head_start.station:
        minutes = max(minutes - sublot.head_start.minutes, 0.0)
    return minutes


def is_set_up_for(plant: Plant, state: State, name: str, job: SublotJob) -> bool:
    """Whether the station's last setup, which may still be under way, serves `job`."""
    return state.station(name).setup_key == plant.setup_key(name, job.step_key)


def setup_minutes(plant: Plant, state: State, name: str, job: SublotJob) -> float:
    """The minutes of setup that the station still needs before it can begin `job`."""
    station = state.station(name)
    if station.setup and is_set_up_for(plant, state, name, job):
        return max(station.setup - spent(plant, state, name, state.now), 0.0)
    return plant.setup(name, station.setup_key, job.step_key)


def minutes_left(plant: Plant, state: State, job: SublotJob) -> float:
    """The minutes of processing that a station's current job is still expected to need."""
    name = job.sublot.station or ""
    if away := job.sublot.away:
        expected = away.until - away.since
        done = state.now - away.since
    else:
        expected = expected_minutes(plant, job, name)
        done = spent(plant, state, name, state.now) if job.sublot.phase == "working" else 0.0
    if done > expected + OVERRUN_TOLERANCE:
        return OVERRUN_SHARE * expected
    return max(expected - done, 0.0)


def expected_end(plant: Plant, state: State, job: SublotJob) -> float:
    """When a station's current job should end, given its setup, outage and planned stops."""
    name = job.sublot.station or ""
    if name in plant.outside:
        return state.now + minutes_left(plant, state, job)
    minutes = setup_minutes(plant, state, name, job) + minutes_left(plant, state, job)
    return work_end(expected_up(plant, state, name), minutes, planned_stops(plant, state, name))


def finish_setup(plant: Plant, state: State, name: str, at: float) -> Iterator[ev.Event]:
    """End the station's setup, if one is under way."""
    if state.station(name).setup:
        yield ev.SetupFinished(at, name, spent(plant, state, name, at))


def set_up(plant: Plant, state: State, name: str, job: SublotJob, at: float) -> Iterator[ev.Event]:
    """Begin the setup for `job`, if one is due. A setup for another step ends first."""
    if is_set_up_for(plant, state, name, job):
        return
    yield from finish_setup(plant, state, name, at)
    minutes = plant.setup(name, state.station(name).setup_key, job.step_key)
    if minutes:
        product, step, order = plant.setup_key(name, job.step_key)
        is_own = minutes == plant.step(*job.step_key).learned_setup.get(name)
        yield ev.SetupStarted(at, name, product, step, minutes, order, is_own)


def open_lot(state: State, lot: Lot, at: float) -> Iterator[ev.Event]:
    """Enter the lot in the state, unless it is there."""
    if lot_key(lot.order, lot.serial) not in state.lots:
        yield ev.LotOpened(at, lot.order, lot.quantity, lot.sizes, lot.numbers)


def assigned(plant: Plant, name: str, job: SublotJob, at: float) -> ev.Assigned:
    """The event of `job` becoming the station's current job."""
    _, _, order = plant.setup_key(name, job.step_key)
    return ev.Assigned(at, job.id, name, own_setup=bool(order))


def sent_out(plant: Plant, name: str, job: SublotJob, at: float, timed: bool = False) -> ev.SentOut:
    """The event of a subcontractor's current job going to it."""
    return ev.SentOut(at, job.id, at + expected_minutes(plant, job, name), timed)


def assign(plant: Plant, state: State, name: str, job: SublotJob, at: float) -> Iterator[ev.Event]:
    """Make `job` the station's current job, and begin its setup if one is due."""
    yield from open_lot(state, job.lot, at)
    yield from set_up(plant, state, name, job, at)
    yield assigned(plant, name, job, at)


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
    sublot = job.sublot
    runs_here = sublot.phase == "working" and sublot.station == name and not sublot.away
    fixed = plant.standard_duration(job.step_key, name, pieces=0)
    standard = plant.standard_duration(job.step_key, name, good + scrap)
    if sublot.good or sublot.scrap:
        standard -= fixed  # They were booked with the first report.
    return ev.Produced(
        at=at,
        job=job.id,
        station=name,
        good=good,
        scrap=scrap,
        worked=spent(plant, state, name, at) if runs_here else 0.0,
        standard=standard,
        earned=good * lots.earned_by_a_piece(plant, job.lot) if job.is_last_step else 0.0,
        has_fixed=fixed > 0,
        wait=(plant.lag(job.step_key, name) or None) if job.is_last_step else None,
    )
