"""Enters the rows of the progress table for one order, as a lot that is under way."""

from collections.abc import Iterator

from twin.floor.progress import StepProgress, pieces_begun, pieces_still_to_begin, progress_by_step
from twin.floor.shifts import unstaffed_between
from twin.floor.stations import planned_stops
from twin.flows.queued import actions, counts, lots
from twin.plant.model import Plant
from twin.state import events as ev
from twin.state.model import Lot, Order, State, lot_key
from twin.state.sublots import SublotJob
from twin.times import union, work_between


def enter_progress(plant: Plant, state: State, order: Order, at: float) -> Iterator[ev.Event]:
    """The events that open the order's first lot, count what is done and start what runs."""
    quantity = lots.pieces_to_release(plant, state, order)
    steps = progress_by_step(plant, order, quantity)
    if not steps:
        return
    # Less scrap than planned makes the lot smaller. More is for a make-up lot, as on a live floor.
    begun = pieces_begun(steps)
    needed = begun + pieces_still_to_begin(steps, order.terms.quantity)
    blank = lots.unopened_lot(plant, order, max(min(quantity, needed), begun))
    draft = counts.draft_of(blank)
    for done in steps:
        _count(plant, draft, done, at)

    yield from actions.open_lot(state, blank, at)
    yield ev.ProgressEntered(
        at=at,
        order=order.id,
        serial=blank.serial,
        sublots=list(_changed(blank, draft)),
        ready=_end_of_last_wait(plant, draft),
    )
    for done in steps:
        lot = state.lots.get(lot_key(order.id, blank.serial))
        if lot and done.stations:
            yield from _start_rest(plant, state, lot, done, at)


def _count(plant: Plant, draft: Lot, done: StepProgress, at: float) -> None:
    """Fill the step's sublots from the first. Nobody says where the scrap was, so it comes last."""
    good = done.good
    scrap = done.scrap
    sublots = draft.steps[done.step.position - 1]
    is_complete = good + scrap == sum(sublot.left for sublot in sublots)
    for sublot in sublots:
        sublot.good = min(good, sublot.left)
        sublot.scrap = min(scrap, sublot.left - sublot.good)
        good -= sublot.good
        scrap -= sublot.scrap
        if not sublot.good and not sublot.scrap:
            continue
        sublot.ended = min(done.since or at, at)
        if not done.has_waited and (is_complete or done.stations or len(done.step.stations) == 1):
            sublot.station = _origin(plant, done)
        if done.has_waited and plant.lag(done.step.key):
            sublot.free_at = sublot.ended
    counts.settle(draft)


def _origin(plant: Plant, done: StepProgress) -> str:
    """Where a step was done. Of several stations, that from which its pieces come last."""
    later_steps = plant.steps_after(done.step)
    onward = [*later_steps[0].stations] if later_steps else [None]

    def lag(station: str) -> float:
        return min(plant.lag(done.step.key, station, destination) for destination in onward)

    return max(done.stations or done.step.stations, key=lag)


def _changed(blank: Lot, draft: Lot) -> Iterator[ev.SublotProgress]:
    for changed in counts.differences(blank, draft):
        sublot = SublotJob(draft, changed.step, changed.number).sublot
        yield ev.SublotProgress(changed, sublot.ended, sublot.station, sublot.free_at)


def _end_of_last_wait(plant: Plant, lot: Lot) -> float:
    """When the pieces that are through the last step count as finished; 0 if none are."""
    last_step = SublotJob(lot, len(lot.steps), 1).siblings()
    return max((lots.free_at(plant, job) for job in last_step if job.sublot.good), default=0.0)


def _start_rest(
    plant: Plant, state: State, lot: Lot, done: StepProgress, at: float
) -> Iterator[ev.Event]:
    """Have the rest of the step run on the first of its stations that is free, if any is."""
    free = (name for name in done.stations if not state.station(name).working)
    station = next(free, None)
    rest = [job for job in SublotJob(lot, done.step.position, 1).siblings() if job.sublot.left]
    if station is None or not rest:
        return
    since = min(done.since or at, at)
    first, *others = rest
    if station in plant.outside:
        arrived = list(filter(_has_its_pieces, others))
        for job in (first, *arrived):
            yield actions.assigned(plant, station, job, since)
            yield actions.sent_out(plant, station, job, since)
        return
    yield from actions.finish_setup(plant, state, station, at)
    yield actions.assigned(plant, station, first, since)
    yield ev.SublotStarted(since, first.id, disturbed=True)

    # A sublot whose time has passed is not counted without a report, but it is about to end.
    minutes_left = _minutes_open(plant, state, station, since, at)
    worked = {}
    for job in rest:
        if job is not first and not _has_its_pieces(job):
            minutes_left = 0.0
        worked[job.id] = min(minutes_left, actions.expected_minutes(plant, job, station))
        minutes_left -= worked[job.id]
    yield ev.Booked(at, station, worked.pop(first.id))
    if worked:
        yield ev.RestRunning(at, station, worked)


def _has_its_pieces(job: SublotJob) -> bool:
    return not any(feeder.sublot.left for feeder in job.feeders())


def _minutes_open(plant: Plant, state: State, station: str, since: float, at: float) -> float:
    """How long the station could work in that time."""
    pauses = planned_stops(plant, state, station)
    if plant.crewed and station not in plant.unattended:
        pauses = union(pauses, unstaffed_between(plant, state, since, at))
    return work_between(since, at, pauses)
