"""Sublots, setups and tending in a queued plant."""

from twin.state import events as ev
from twin.state.effects.records import (
    count_finished,
    effect,
    station_record,
    tally_record,
    worker_record,
)
from twin.state.model import Lot, Pin, State, Station, Timing, lot_key, new_lot
from twin.state.sublots import SublotJob, parse_job
from twin.times import gaps, merged

REMEMBERED_DAYS = 4


def _work(state: State, job: str) -> SublotJob:
    parts = parse_job(job)
    assert parts is not None
    return SublotJob(state.lots[lot_key(*parts[:2])], *parts[2:])


def _begin(station: Station, at: float) -> None:
    station.since, station.spent = at, 0.0


@effect
def _lot_opened(state: State, event: ev.LotOpened) -> None:
    order = state.orders[event.order]
    lot = new_lot(order.id, order.serial, order.terms.product, event.quantity, event.sizes)
    state.lots[lot_key(order.id, order.serial)] = lot
    order.serial += 1
    order.running += event.quantity


@effect
def _setup_started(state: State, event: ev.SetupStarted) -> None:
    station = station_record(state, event.station)
    station.set_up_for, station.setup = (event.product, event.step), event.minutes
    _begin(station, event.at)


@effect
def _setup_finished(state: State, event: ev.SetupFinished) -> None:
    station = state.stations[event.station]
    station.setup, station.set_up = 0.0, station.set_up + event.worked
    _begin(station, event.at)


@effect
def _assigned(state: State, event: ev.Assigned) -> None:
    work, station = _work(state, event.job), station_record(state, event.station)
    work.sublot.phase, work.sublot.station = "assigned", event.station
    work.sublot.aside = False
    station.working, station.last_job, station.set_up_for = [event.job], event.job, work.step_key


@effect
def _sublot_started(state: State, event: ev.SublotStarted) -> None:
    sublot = _work(state, event.job).sublot
    station = state.stations[sublot.station or ""]
    sublot.phase, station.paused, station.disturbed = "working", False, event.disturbed
    station.timed = Timing(0.0, 0)
    _begin(station, event.at)


@effect
def _booked(state: State, event: ev.Booked) -> None:
    station = station_record(state, event.station)
    station.since, station.spent = event.at, station.spent + event.minutes
    station.paused = station.paused if event.paused is None else event.paused
    station.disturbed = station.disturbed or event.paused is not None


@effect
def _returned(state: State, event: ev.Returned) -> None:
    sublot = _work(state, event.job).sublot
    station = state.stations[sublot.station or ""]
    station.working, station.worked = [], station.worked + event.worked
    if event.begun:
        sublot.left_by = sublot.station
    sublot.phase, sublot.station, sublot.aside = "open", None, event.aside
    station.paused = False


@effect
def _sublot_resumed(state: State, event: ev.SublotResumed) -> None:
    _work(state, event.job).sublot.aside = False


@effect
def _timed(state: State, event: ev.Timed) -> None:
    station = state.stations[event.station]
    minutes, pieces = station.timed
    station.timed = Timing(minutes + event.minutes, pieces + event.pieces)


def _lose(lot: Lot, work: SublotJob, count: int) -> None:
    """Take the last pieces that the sublot holds out of every later step, as format 1 did."""
    size = lot.sizes[work.step - 1]
    alive = gaps(lot.lost, (work.number - 1) * size, min(work.number * size, lot.quantity))
    for start, end in reversed(alive):
        low, high = int(max(start, end - count)), int(end)
        count -= high - low
        lot.lost = merged([*lot.lost, (low, high)])
        for later, sublots in zip(lot.sizes[work.step :], lot.steps[work.step :], strict=True):
            for index in range(low // later, (high - 1) // later + 1) if high > low else ():
                sublots[index].left -= min(high, (index + 1) * later) - max(low, index * later)
                sublots[index].phase = sublots[index].phase if sublots[index].left else "done"


@effect
def _produced(state: State, event: ev.Produced) -> None:
    work, station = _work(state, event.job), station_record(state, event.station)
    lot, sublot, order = work.lot, work.sublot, state.orders[work.lot.order]
    if event.reported:  # A guess gives way to a report. The twin makes only what is left beside it.
        sublot.left += sublot.guessed
        sublot.guessed = 0
    sublot.left -= event.good + event.scrap
    sublot.presumed = sublot.presumed and not event.good
    sublot.good += event.good
    sublot.scrap += event.scrap
    sublot.ended, sublot.cut_short = event.at, event.only_scrap
    if not sublot.is_at_station:
        sublot.phase, sublot.station = "open", event.station
    station.good += event.good
    station.scrap += event.scrap
    station.worked += event.worked
    station.standard += event.standard
    if event.job in station.working and not (event.only_scrap and sublot.left):
        _begin(station, event.at)
        station.working = station.working if sublot.left else []
    if not sublot.left:
        sublot.phase, sublot.aside = "done", False
        state.pins.pop(event.job, None)
    if event.scrap and not event.reported:
        _lose(lot, work, event.scrap)
    done = event.good if work.step == len(lot.steps) else 0
    order.running -= done + event.scrap
    order.finished += done
    order.scrapped += event.scrap
    order.changed = max(order.changed, event.at)
    if done:
        count_finished(state, event.at, done, event.earned)
        for shift in list(state.shifts.values())[:1]:
            finished = tally_record(state, shift).finished
            finished[lot.product] = finished.get(lot.product, 0) + done
    if not event.reported and lot.is_done:
        del state.lots[lot_key(lot.order, lot.serial)]


@effect
def _pinned(state: State, event: ev.Pinned) -> None:
    if event.station is None:
        state.pins.pop(event.job, None)
    else:
        state.pins[event.job] = Pin(event.station, event.start)


@effect
def _master_set(state: State, event: ev.MasterSet) -> None:
    state.master = event.operations


@effect
def _tends(state: State, event: ev.Tends) -> None:
    worker = worker_record(state, event.worker)
    for name in worker.tends:
        state.stations[name].tenders.remove(event.worker)
    for name in event.stations:
        station_record(state, name).tenders.append(event.worker)
    worker.tends, worker.mode = event.stations, event.mode
    if event.mode == "parallel" and event.day not in worker.parallel_days:
        worker.parallel_days = (*worker.parallel_days, event.day)[-REMEMBERED_DAYS:]
