"""Pieces that a machine has counted. Each is counted once, whoever reports it first."""

from msgspec.structs import replace

from adapters.feeds.readings import CountReading
from daemon.desk import Desk
from daemon.handlers import output, pieces, production, samples
from twin import events as ev
from twin.carried import moves
from twin.connections import Counter
from twin.counters import increase
from twin.queued.lots import held_at
from twin.state import Job

BY_COUNTER = "counted by the machine"


def counted(desk: Desk, reading: CountReading) -> None:
    name, counter, value = reading.station, reading.counter, reading.value
    station = desk.state.station(name)
    previous = station.counters.get(counter)
    if value == previous or (reading.old and previous is not None):
        return
    made = 0 if previous is None else increase(previous, value, reading.span)
    if made is None:
        text = (
            f"The {counter} counter of {name} went from {previous} to {value}; nothing is counted"
        )
        desk.flag("counter", name, text)
    loose, owed = 0, station.owed.get(counter, 0)
    if desk.plant.settings.machine_counts(name, counter):
        reported = owed if previous is None or made is None else min(owed, made)
        desk.owe(name, counter, -reported)
        loose = (_book_sublot if desk.plant.queued else _book)(
            desk, name, counter, max((made or 0) - reported, 0)
        )
    desk.emit(ev.CounterRead(desk.at, name, counter, value, loose))
    if loose and f"loose_pieces:{name}" not in desk.state.alerts:
        desk.flag("loose_pieces", name, f"{name} counted {loose} {counter} with no job at it")


def _book_sublot(desk: Desk, station: str, counter: Counter, count: int) -> int:
    """As `_book`, for the sublot that the station holds."""
    work = held_at(desk.plant, desk.state, station)
    if work is None or not count:
        return count
    taken = min(count, work.sublot.left)
    good, scrap = (taken, 0) if counter == "good" else (0, taken)
    production.start(desk, station, work, reported=False)
    output.count(desk, station, work, good, scrap, BY_COUNTER, only_scrap=not good)
    if not work.sublot.left:
        desk.tell("station", station, "counted", job=work.id, done=True)
    return count - taken


def _book(desk: Desk, station: str, counter: Counter, count: int) -> int:
    """Give the pieces to the jobs at the station, and tell how many are left over."""
    jobs = _in_turn(desk, station)[:count] if count else []
    for job in jobs:
        timed = job.phase == "working" and count == 1
        if job.phase != "working":
            desk.emit(ev.Started(desk.at, job.id, station, moves.waited(desk.state, job, desk.at)))
        if counter == "scrap":
            desk.tell("worker", job.worker or "", "withdrawn", job=job.id, reason="it is scrap")
            pieces.scrap(desk, job, station, BY_COUNTER)
        else:
            finished = moves.finish(desk.plant, desk.state, job, station, desk.at)
            desk.tell("worker", job.worker or "", "counted", job=job.id, done=bool(finished.earned))
            if timed:
                samples.time_step(desk, job, finished)
            desk.emit(replace(finished, by_machine=True))
    return count - len(jobs)


def _in_turn(desk: Desk, name: str) -> list[Job]:
    station, jobs = desk.state.station(name), desk.state.jobs
    coming = [job for job in jobs.values() if job.station == name and job.phase == "walking"]
    return [jobs[each] for each in station.working + station.queue] + coming
