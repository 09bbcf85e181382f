"""Recounts, guesses and write-offs: what changes counts after they were first entered."""

from twin.state import events as ev
from twin.state.effects.common import effect, end_stay, set_counts, station_record
from twin.state.effects.pieces import move_to_step
from twin.state.model import PieceJob, State, lot_key
from twin.state.sublots import SublotJob
from twin.state.transitions import PieceTransitions, SublotTransitions


@effect
def _count_corrected(state: State, event: ev.CountCorrected) -> None:
    order = state.orders[event.order]
    order.finished += event.finished
    order.scrapped += event.scrapped
    order.changed = event.at
    state.finished += event.finished
    state.earned += event.earned


def _correct_finished(state: State, product: str, change: int) -> None:
    """Add finished pieces to the floor's totals, or take them off.

    It is not known when they were made, so the latest hour and the running shift are charged.
    """
    state.finished += change
    if not change or not state.hourly:
        return
    hour = max(state.hourly)
    state.hourly[hour] = max(state.hourly[hour] + change, 0)
    running_shift = next(iter(state.shifts), "")
    if tally := state.tallies.get(running_shift):
        tally.finished[product] = max(tally.finished.get(product, 0) + change, 0)


@effect
def _step_corrected(state: State, event: ev.StepCorrected) -> None:
    move_to_step(state, state.jobs[event.job], event.step, event.at, PieceTransitions.CORRECT.after)


@effect
def _guess_replaced(state: State, event: ev.GuessReplaced) -> None:
    guesses = state.orders[event.order].guesses
    guess = next(guess for guess in guesses if (guess.job, guess.step) == (event.job, event.step))
    guesses.remove(guess)
    if event.good:
        station_record(state, guess.station).good += 1


@effect
def _piece_written_off(state: State, event: ev.PieceWrittenOff) -> None:
    job = state.jobs.pop(event.job)
    order = state.orders[job.order]
    order.written_off_pieces[job.id] = job
    order.running -= 1
    order.written_off += 1


@effect
def _piece_restored(state: State, event: ev.PieceRestored) -> None:
    job = _uncount_piece(state, event)
    job.phase = PieceTransitions.RESTORE.after
    job.station = None
    job.since = event.at
    job.disturbed = True
    state.jobs[job.id] = job
    order = state.orders[event.order]
    order.running += 1
    order.changed = event.at
    for worker in state.workers.values():
        if job.id in worker.recent:
            worker.recent[job.id] = "parked"


def _uncount_piece(state: State, event: ev.PieceRestored) -> PieceJob:
    """Take the piece out of the count that it left the floor by, and return its record."""
    order = state.orders[event.order]
    if job := order.written_off_pieces.pop(event.job, None):
        order.written_off -= 1
        return job
    if job := order.scrapped_pieces.pop(event.job, None):
        order.scrapped -= 1
        if job.station:
            state.stations[job.station].scrap -= 1
        return job
    # It was finished, so it has no record. The correction that follows gives it its step.
    order.finished -= 1
    state.earned -= event.earned
    _correct_finished(state, order.terms.product, -1)
    return PieceJob(event.job, order.id, order.terms.product, event.at)


@effect
def _recounted(state: State, event: ev.Recounted) -> None:
    lot = state.lots[lot_key(event.order, event.serial)]
    order = state.orders[event.order]
    for counts in event.sublots:
        job = SublotJob(lot, counts.step, counts.number)
        _book_differences(state, job, counts)
        set_counts(job, counts)
        if not counts.left:
            _end_sublot(state, job, event.at)
        elif job.sublot.phase == "done":
            job.sublot.phase = SublotTransitions.RECOUNT_TO_SOME.after
    order.changed = max(order.changed, event.at)
    state.earned += event.earned


def _book_differences(state: State, job: SublotJob, counts: ev.SublotCounts) -> None:
    """Change the totals of order, floor and station by what the new counts differ from the old."""
    sublot = job.sublot
    good = counts.good - sublot.good
    scrap = counts.scrap - sublot.scrap
    withdrawn = counts.withdrawn - sublot.withdrawn
    finished = good if job.is_last_step else 0
    order = state.orders[job.lot.order]
    order.running -= finished + scrap + withdrawn + counts.moved - sublot.moved
    order.finished += finished
    order.scrapped += scrap
    if job.position > 1 or job.lot.is_split:  # Otherwise nothing was made of them.
        order.written_off += withdrawn
    _correct_finished(state, job.lot.product, finished)
    if sublot.counted_at:
        station = station_record(state, sublot.counted_at)
        station.good = max(station.good + good, 0)
        station.scrap = max(station.scrap + scrap, 0)


def _end_sublot(state: State, job: SublotJob, at: float) -> None:
    """A recount has left the sublot no pieces. It is done, and its station is free."""
    sublot = job.sublot
    if sublot.away:
        end_stay(state, job)
    elif sublot.is_at_station:
        station = state.stations[sublot.station or ""]
        if sublot.phase == "working":
            station.worked += station.spent
        station.working = []
        station.paused = False
    if sublot.phase != "done":
        sublot.phase = SublotTransitions.RECOUNT_TO_NONE.after
        sublot.ended = at
        sublot.aside = False
        sublot.past_fixed = False
    state.pins.pop(job.id, None)


@effect
def _lot_closed(state: State, event: ev.LotClosed) -> None:
    lot = state.lots.pop(lot_key(event.order, event.serial))
    order = state.orders[event.order]
    order.closed_lots.append(lot)
    order.running -= lot.running
    order.written_off += lot.running


@effect
def _lot_reopened(state: State, event: ev.LotReopened) -> None:
    order = state.orders[event.order]
    lot = next(lot for lot in order.closed_lots if lot.serial == event.serial)
    order.closed_lots.remove(lot)
    state.lots[lot_key(event.order, event.serial)] = lot
    order.running += lot.running
    order.written_off -= lot.running


@effect
def _forgotten(state: State, event: ev.Forgotten) -> None:
    order = state.orders[event.order]
    order.closed_lots = [lot for lot in order.closed_lots if lot.serial not in event.lots]
    for job in event.jobs:
        order.written_off_pieces.pop(job, None)
        order.scrapped_pieces.pop(job, None)
