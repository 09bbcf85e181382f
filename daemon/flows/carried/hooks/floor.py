"""What happens to carried pieces when a station stops, comes up, or counts."""

from msgspec.structs import replace

from daemon.context import HandlerContext
from daemon.flow_interface import CurrentJob
from daemon.flows.carried import pieces as piece_jobs
from daemon.flows.carried import timing
from daemon.handlers.counts import BY_COUNTER
from twin.flows.carried import actions
from twin.plant.model import Plant
from twin.plant.signals import Counter
from twin.protocol.notices import CountedNotice, RedirectNotice, WithdrawnNotice
from twin.state import events as ev
from twin.state.model import Lot, Order, PieceJob, State


def current_job(plant: Plant, state: State, station: str) -> CurrentJob | None:
    """The first piece that is being worked on at the station."""
    working = state.station(station).working
    if not working:
        return None
    job = state.jobs[working[0]]
    return CurrentJob(job.id, job.product)


def lots_to_close(state: State, order: Order) -> list[Lot]:
    """None: carried pieces form no lots."""
    return []


def book_progress(context: HandlerContext, station: str) -> None:
    """Book the progress of each piece that is being worked on at the station."""
    for job_id in context.state.station(station).working:
        piece_jobs.book_progress(context, context.state.jobs[job_id])


def redirect_from(context: HandlerContext, station: str) -> None:
    """Tell the workers who wait for a stopped station, or walk to it, where to go instead.

    Those who cannot go elsewhere put their pieces aside, if it is closed for the rest of the shift.
    """
    has_own_hours = station in context.plant.station_shifts
    is_closed = has_own_hours and not context.state.station(station).outage
    for job in actions.stranded(context.plant, context.state, station):
        assert job.worker is not None
        directions = piece_jobs.choose_station(context, job)
        notice = RedirectNotice(
            reason=f"{station} is {'closed' if is_closed else 'down'}",
            job=directions.job,
            step=directions.step,
            station=directions.station,
            why=directions.why,
        )
        context.notify_worker(job.worker, notice)
    if has_own_hours:
        for job in _jobs_in_turn(context.state, station):
            worker = job.worker or ""
            if reason := piece_jobs.put_aside_if_shut_out(context, job):
                context.notify_worker(worker, WithdrawnNotice(job.id, reason))


def redirect_after_repair(context: HandlerContext) -> None:
    """Redirect the workers who wait at the stations that are still down."""
    still_down = [name for name, station in context.state.stations.items() if station.outage]
    for name in still_down:
        redirect_from(context, name)


def book_machine_count(context: HandlerContext, station: str, counter: Counter, pieces: int) -> int:
    """Finish or scrap one job at the station for each counted piece."""
    if not pieces or station in context.plant.outside:
        return pieces
    jobs = _jobs_in_turn(context.state, station)[:pieces]
    for job in jobs:
        # Of several pieces in one reading, nobody knows when each was finished.
        is_timed = job.phase == "working" and pieces == 1
        if job.phase != "working":
            waited = actions.waited(context.state, job, context.at)
            context.emit(ev.Started(context.at, job.id, station, waited))
        if counter == "scrap":
            context.notify_worker(job.worker or "", WithdrawnNotice(job.id, "it is scrap"))
            piece_jobs.scrap(context, job, station, BY_COUNTER)
        else:
            _finish_by_machine(context, job, station, is_timed)
    return pieces - len(jobs)


def _jobs_in_turn(state: State, name: str) -> list[PieceJob]:
    """The jobs that run at the station, then those in its queue, then those on their way."""
    station = state.station(name)
    present = [state.jobs[job_id] for job_id in station.working + station.queue]
    coming = [job for job in state.jobs.values() if job.station == name and job.phase == "walking"]
    return present + coming


def _finish_by_machine(
    context: HandlerContext, job: PieceJob, station: str, is_timed: bool
) -> None:
    finished = actions.finish(context.plant, context.state, job, station, context.at)
    worker = job.worker or ""
    context.notify_worker(worker, CountedNotice(job.id, done=finished.earned is not None))
    if is_timed:
        timing.time_step(context, job, finished)
    finished = replace(finished, by_machine=True)
    context.emit_all(actions.end_step(context.plant, context.state, job, finished))
    if reason := piece_jobs.why_not_at_hand(context, job):
        context.notify_worker(worker, WithdrawnNotice(job.id, reason))


def place_workers(context: HandlerContext) -> None:
    """Nothing to do: workers go where their pieces go."""
