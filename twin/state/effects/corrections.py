"""Recounts, guesses and write-offs: what changes counts after they were first entered."""

from twin.state import events as ev
from twin.state.effects.records import effect, station_record
from twin.state.model import PieceJob, State, lot_key
from twin.state.sublots import SublotJob


@effect
def _recounted(state: State, event: ev.Recounted) -> None:
    lot, order = state.lots[lot_key(event.order, event.serial)], state.orders[event.order]
    for counts in event.sublots:
        work = SublotJob(lot, counts.step, counts.number)
        sublot = work.sublot
        good, scrap = counts.good - sublot.good, counts.scrap - sublot.scrap
        withdrawn = counts.withdrawn - sublot.withdrawn
        finished = good if counts.step == len(lot.steps) else 0
        order.running -= finished + scrap + withdrawn
        order.finished += finished
        order.scrapped += scrap
        if counts.step > 1:  # At the first step nothing was made of them.
            order.written_off += withdrawn
        _credit(state, lot.product, finished)
        if name := sublot.counted_at:
            station = station_record(state, name)
            station.good = max(station.good + good, 0)
            station.scrap = max(station.scrap + scrap, 0)
        _set_counts(state, work, counts, event.at)
    order.changed = max(order.changed, event.at)
    state.earned += event.earned


def _credit(state: State, product: str, pieces: int) -> None:
    """Add finished pieces to the totals, or take them off."""
    state.finished += pieces
    if not pieces or not state.hourly:
        return
    hour = max(state.hourly)
    state.hourly[hour] = max(state.hourly[hour] + pieces, 0)
    shift = next(iter(state.shifts), "")
    if tally := state.tallies.get(shift):
        tally.finished[product] = max(tally.finished.get(product, 0) + pieces, 0)


def _set_counts(state: State, work: SublotJob, counts: ev.SublotCounts, at: float) -> None:
    sublot = work.sublot
    sublot.left, sublot.good, sublot.scrap = counts.left, counts.good, counts.scrap
    sublot.guessed, sublot.presumed = counts.guessed, counts.presumed
    sublot.withdrawn = counts.withdrawn
    if sublot.left:
        sublot.phase = "open" if sublot.phase == "done" else sublot.phase
        return
    if sublot.is_at_station:
        station = state.stations[sublot.station or ""]
        if sublot.phase == "working":
            station.worked += station.spent
        station.working, station.paused = [], False
    if sublot.phase != "done":
        sublot.phase, sublot.ended, sublot.aside = "done", at, False
    state.pins.pop(work.id, None)


@effect
def _lot_closed(state: State, event: ev.LotClosed) -> None:
    lot, order = state.lots.pop(lot_key(event.order, event.serial)), state.orders[event.order]
    order.closed_lots.append(lot)
    order.running -= lot.running
    order.written_off += lot.running


@effect
def _lot_reopened(state: State, event: ev.LotReopened) -> None:
    order = state.orders[event.order]
    lot = next(each for each in order.closed_lots if each.serial == event.serial)
    order.closed_lots.remove(lot)
    state.lots[lot_key(event.order, event.serial)] = lot
    order.running += lot.running
    order.written_off -= lot.running


@effect
def _piece_written_off(state: State, event: ev.PieceWrittenOff) -> None:
    job = state.jobs.pop(event.job)
    order = state.orders[job.order]
    order.written_off_pieces[job.id] = job
    order.running -= 1
    order.written_off += 1


@effect
def _piece_restored(state: State, event: ev.PieceRestored) -> None:
    order = state.orders[event.order]
    if job := order.written_off_pieces.pop(event.job, None):
        order.written_off -= 1
    elif job := order.scrapped_pieces.pop(event.job, None):
        order.scrapped -= 1
        if job.station:
            state.stations[job.station].scrap -= 1
    else:
        job = PieceJob(event.job, order.id, order.terms.product, event.at)
        order.finished -= 1
        state.earned -= event.earned
        _credit(state, job.product, -1)
    job.phase, job.station, job.since, job.disturbed = "parked", None, event.at, True
    state.jobs[job.id] = job
    order.running += 1
    order.changed = event.at
    for worker in state.workers.values():
        if job.id in worker.recent:
            worker.recent[job.id] = "parked"


@effect
def _forgotten(state: State, event: ev.Forgotten) -> None:
    order = state.orders[event.order]
    order.closed_lots = [lot for lot in order.closed_lots if lot.serial not in event.lots]
    for job in event.jobs:
        order.written_off_pieces.pop(job, None)
        order.scrapped_pieces.pop(job, None)


@effect
def _guess_replaced(state: State, event: ev.GuessReplaced) -> None:
    order = state.orders[event.order]
    guess = next(each for each in order.guesses if (each.job, each.step) == (event.job, event.step))
    order.guesses.remove(guess)
    if event.good:
        station_record(state, guess.station).good += 1
