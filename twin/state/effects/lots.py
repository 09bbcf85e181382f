"""Lots, sublots and setups in a queued plant. `SublotTransitions` gives each next phase."""

from msgspec.structs import replace

from twin.state import events as ev
from twin.state.effects.common import (
    count_finished,
    effect,
    end_stay,
    note_last_wait,
    set_counts,
    station_record,
    tally_record,
)
from twin.state.model import NO_TIMING, Away, Lot, State, Station, Sublot, lot_key, new_lot
from twin.state.records.lots import HeadStart
from twin.state.sublots import SublotJob, kept_job, parse_job
from twin.state.transitions import SublotTransitions
from twin.times import gaps, merged


def _sublot_job(state: State, job_id: str) -> SublotJob:
    parts = parse_job(job_id)
    assert parts is not None
    lot = state.lots[lot_key(parts.order, parts.lot)]
    return SublotJob(lot, lot.position_of(parts.step), parts.sublot)


def _restart_booking(station: Station, at: float) -> None:
    """From `at` on, the station's minutes go to a new setup or to new pieces."""
    station.since = at
    station.spent = 0.0


@effect
def _lot_opened(state: State, event: ev.LotOpened) -> None:
    order = state.orders[event.order]
    product = order.terms.product
    lot = new_lot(order.id, order.serial, product, event.quantity, event.sizes, event.numbers)
    state.lots[lot_key(order.id, order.serial)] = lot
    order.serial += 1
    order.running += event.quantity


@effect
def _progress_entered(state: State, event: ev.ProgressEntered) -> None:
    key = lot_key(event.order, event.serial)
    lot = state.lots[key]
    order = state.orders[event.order]
    for done in event.sublots:
        counts = done.counts
        job = SublotJob(lot, counts.step, counts.number)
        set_counts(job, counts)
        job.sublot.ended = done.ended
        job.sublot.free_at = done.free_at
        if not counts.left:
            job.sublot.phase = SublotTransitions.DONE_BEFORE.after
            job.sublot.station = done.station

        finished = counts.good if job.is_last_step else 0
        order.running -= finished + counts.scrap
        order.finished += finished
        order.scrapped += counts.scrap
        state.finished += finished
    order.ready = event.ready
    if lot.is_done:
        order.closed_lots.append(state.lots.pop(key))


@effect
def _rest_running(state: State, event: ev.RestRunning) -> None:
    for job_id, minutes in event.minutes.items():
        _sublot_job(state, job_id).sublot.head_start = HeadStart(event.station, minutes)


@effect
def _setup_started(state: State, event: ev.SetupStarted) -> None:
    station = station_record(state, event.station)
    station.set_up_for = (event.product, event.step)
    station.set_up_order = event.order
    station.setup = event.minutes
    station.own_setup = event.own
    _restart_booking(station, event.at)


@effect
def _setup_finished(state: State, event: ev.SetupFinished) -> None:
    station = state.stations[event.station]
    station.setup = 0.0
    station.set_up += event.worked
    _restart_booking(station, event.at)


@effect
def _assigned(state: State, event: ev.Assigned) -> None:
    job = _sublot_job(state, event.job)
    sublot = job.sublot
    sublot.phase = SublotTransitions.ASSIGN.after
    sublot.station = event.station
    sublot.aside = False
    sublot.past_fixed = False
    station = station_record(state, event.station)
    station.working = [event.job]
    station.last_job = event.job
    station.set_up_for = (job.lot.product, job.step)
    station.set_up_order = job.lot.order if event.own_setup else ""


@effect
def _sent_out(state: State, event: ev.SentOut) -> None:
    sublot = _sublot_job(state, event.job).sublot
    sublot.phase = SublotTransitions.SEND_OUT.after
    sublot.away = Away(event.at, event.until, event.timed)
    station = state.stations[sublot.station or ""]
    station.working = []
    station.paused = False
    station.away.append(event.job)
    station.is_outside = True


@effect
def _wait_end_set(state: State, event: ev.WaitEndSet) -> None:
    job = kept_job(state, event.job)
    assert job is not None
    sublot = job.sublot
    if sublot.away:
        sublot.away = replace(sublot.away, until=event.until)
    else:
        sublot.free_at = event.until
    if event.ready is not None:
        state.orders[job.lot.order].ready = event.ready


@effect
def _sublot_started(state: State, event: ev.SublotStarted) -> None:
    sublot = _sublot_job(state, event.job).sublot
    station = state.stations[sublot.station or ""]
    sublot.phase = SublotTransitions.START.after
    station.paused = False
    station.disturbed = event.disturbed or bool(sublot.head_start and sublot.head_start.minutes)
    station.timed = NO_TIMING
    station.timed_after_fixed = False
    _restart_booking(station, event.at)


@effect
def _booked(state: State, event: ev.Booked) -> None:
    station = station_record(state, event.station)
    station.since = event.at
    station.spent += event.minutes
    if event.paused is not None:
        station.paused = event.paused
        station.disturbed = True


@effect
def _returned(state: State, event: ev.Returned) -> None:
    job = _sublot_job(state, event.job)
    sublot = job.sublot
    if sublot.away:
        end_stay(state, job)
    else:
        station = state.stations[sublot.station or ""]
        station.working = []
        station.worked += event.worked
        station.paused = False

    sublot.past_fixed = False
    if event.begun:
        sublot.left_by = sublot.station
    sublot.phase = SublotTransitions.GIVE_BACK.after
    sublot.station = None
    sublot.aside = event.aside


@effect
def _sublot_resumed(state: State, event: ev.SublotResumed) -> None:
    _sublot_job(state, event.job).sublot.aside = False


@effect
def _produced(state: State, event: ev.Produced) -> None:
    job = _sublot_job(state, event.job)
    lot = job.lot
    sublot = job.sublot
    _count_for_sublot(sublot, event)
    if not sublot.left:
        state.pins.pop(event.job, None)
        end_stay(state, job)
    _count_for_station(station_record(state, event.station), event, sublot.left)
    _count_for_order(state, job, event)
    if not event.reported:
        # No `Recounted` or `LotClosed` will follow, so this event does their work.
        if event.scrap and not lot.as_expected:
            _take_scrap_from_later_steps(job, event.scrap)
        if lot.is_done:
            del state.lots[lot_key(lot.order, lot.serial)]


def _count_for_sublot(sublot: Sublot, event: ev.Produced) -> None:
    if event.reported:  # A guess gives way to a report. The twin makes only what is left beside it.
        sublot.left += sublot.guessed
        sublot.guessed = 0
    if event.good:
        sublot.presumed = False
    sublot.left -= event.good + event.scrap
    sublot.good += event.good
    sublot.scrap += event.scrap
    sublot.ended = event.at
    sublot.cut_short = event.only_scrap
    sublot.planned_scrap = 0
    sublot.head_start = None
    sublot.free_at = None
    if event.has_fixed and event.good and sublot.left and sublot.phase == "working":
        sublot.past_fixed = True
    if not sublot.is_at_station:  # The report is of earlier work. What it leaves waits again.
        sublot.phase = SublotTransitions.REPORT_GUESSED.after
        sublot.station = event.station
    if not sublot.left:
        sublot.phase = SublotTransitions.FINISH.after
        sublot.aside = False
        sublot.past_fixed = False


def _count_for_station(station: Station, event: ev.Produced, pieces_left: int) -> None:
    station.good += event.good
    station.scrap += event.scrap
    station.worked += event.worked
    station.standard += event.standard
    if event.job not in station.working:
        return
    if event.only_scrap and pieces_left:
        return  # The minutes so far will be booked with the good pieces.
    _restart_booking(station, event.at)
    if not pieces_left:
        station.working = []


def _count_for_order(state: State, job: SublotJob, event: ev.Produced) -> None:
    lot = job.lot
    order = state.orders[lot.order]
    finished = event.good if job.is_last_step else 0
    order.running -= finished + event.scrap
    order.finished += finished
    order.scrapped += event.scrap
    order.changed = max(order.changed, event.at)
    if not finished:
        return
    note_last_wait(order, event.at, event.wait)
    count_finished(state, event.at, finished, event.earned)
    if state.shifts:
        oldest_shift = next(iter(state.shifts.values()))
        by_product = tally_record(state, oldest_shift).finished
        by_product[lot.product] = by_product.get(lot.product, 0) + finished


def _take_scrap_from_later_steps(job: SublotJob, scrap: int) -> None:
    """Take the sublot's last pieces out of every later step, as journals of format 1 need.

    The lot's pieces are numbered from 0, and `Lot.lost` has the ranges that are gone.
    """
    lot = job.lot
    size = lot.sizes[job.position - 1]
    remaining = gaps(lot.lost, (job.number - 1) * size, min(job.number * size, lot.quantity))
    for start, end in reversed(remaining):
        first = int(max(start, end - scrap))
        stop = int(end)
        scrap -= stop - first
        lot.lost = merged([*lot.lost, (first, stop)])
        if stop > first:
            _remove_pieces(lot, job.position, first, stop)


def _remove_pieces(lot: Lot, step: int, first: int, stop: int) -> None:
    """Remove the pieces from `first` up to `stop` from the sublots of all steps after `step`."""
    for size, sublots in zip(lot.sizes[step:], lot.steps[step:], strict=True):
        for index in range(first // size, (stop - 1) // size + 1):
            sublot = sublots[index]
            sublot.left -= min(stop, (index + 1) * size) - max(first, index * size)
            if not sublot.left:
                sublot.phase = SublotTransitions.FINISH.after
