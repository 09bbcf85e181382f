"""Pieces that a machine has counted. Each is counted once, whoever reports it first."""

from msgspec.structs import replace

from adapters.connections import connections_of
from adapters.feeds.counters import increase
from adapters.feeds.readings import CountReading
from daemon.context import HandlerContext
from daemon.flows.carried import pieces
from daemon.flows.queued import output, production
from daemon.handlers import samples
from twin.flows.carried import actions
from twin.flows.queued.lots import current_job
from twin.plant.signals import Counter
from twin.state import events as ev
from twin.state.model import PieceJob

BY_COUNTER = "counted by the machine"


def book_reading(context: HandlerContext, reading: CountReading) -> None:
    name, counter, value = reading.station, reading.counter, reading.value
    station = context.state.station(name)
    previous = station.counters.get(counter)
    if value == previous or (reading.old and previous is not None):
        return
    made = 0 if previous is None else increase(previous, value, reading.span)
    if made is None:
        text = (
            f"The {counter} counter of {name} went from {previous} to {value}; nothing is counted"
        )
        context.raise_alert("counter", name, text)
    loose, owed = 0, station.owed.get(counter, 0)
    if connections_of(context.plant).machine_counts(name, counter):
        reported = owed if previous is None or made is None else min(owed, made)
        context.expect_machine_count(name, counter, -reported)
        loose = (_book_sublot if context.plant.queued else _book)(
            context, name, counter, max((made or 0) - reported, 0)
        )
    context.emit(ev.CounterRead(context.at, name, counter, value, loose))
    if loose and f"loose_pieces:{name}" not in context.state.alerts:
        context.raise_alert(
            "loose_pieces", name, f"{name} counted {loose} {counter} with no job at it"
        )


def _book_sublot(context: HandlerContext, station: str, counter: Counter, count: int) -> int:
    """As `_book`, for the sublot that the station holds."""
    work = current_job(context.plant, context.state, station)
    if work is None or not count:
        return count
    taken = min(count, work.sublot.left)
    good, scrap = (taken, 0) if counter == "good" else (0, taken)
    production.start(context, station, work, reported=False)
    output.count(context, station, work, good, scrap, BY_COUNTER, only_scrap=not good)
    if not work.sublot.left:
        context.tell("station", station, "counted", job=work.id, done=True)
    return count - taken


def _book(context: HandlerContext, station: str, counter: Counter, count: int) -> int:
    """Give the pieces to the jobs at the station, and tell how many are left over."""
    jobs = _in_turn(context, station)[:count] if count else []
    for job in jobs:
        timed = job.phase == "working" and count == 1
        if job.phase != "working":
            context.emit(
                ev.Started(
                    context.at, job.id, station, actions.waited(context.state, job, context.at)
                )
            )
        if counter == "scrap":
            context.tell("worker", job.worker or "", "withdrawn", job=job.id, reason="it is scrap")
            pieces.scrap(context, job, station, BY_COUNTER)
        else:
            finished = actions.finish(context.plant, context.state, job, station, context.at)
            context.tell(
                "worker", job.worker or "", "counted", job=job.id, done=bool(finished.earned)
            )
            if timed:
                samples.time_step(context, job, finished)
            context.emit(replace(finished, by_machine=True))
    return count - len(jobs)


def _in_turn(context: HandlerContext, name: str) -> list[PieceJob]:
    station, jobs = context.state.station(name), context.state.jobs
    coming = [job for job in jobs.values() if job.station == name and job.phase == "walking"]
    return [jobs[each] for each in station.working + station.queue] + coming
