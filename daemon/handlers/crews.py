"""Workers of a queued plant are told which stations to tend."""

from daemon.desk import Desk, Reply
from daemon.handlers import sublots
from daemon.handlers.attendance import why_off_shift
from daemon.messages import AtStation
from twin import events as ev
from twin.decisions import plainly
from twin.queued import lots
from twin.queued.tending import restaff

_WHY = {
    "single": "this station has work that you can do, and nobody else",
    "parallel": "these two are a pair, and slow enough to tend together",
    "team": "your team has this cell for the shift",
}


def _post(desk: Desk, name: str) -> Reply:
    plant, state, worker, tasks = desk.plant, desk.state, desk.state.worker(name), []
    for station in worker.tends:
        pick = None if (work := lots.held_at(plant, state, station)) else desk.control.next_sublot(plant, state, station)
        if work := work or (pick and (pick.work or pick.coming)):
            task = sublots.describe(desk, station, work)
            tasks.append(task | {"task": "setup" if task["setup_minutes"] else "tend"})
    mates = sorted({each for station in worker.tends for each in state.stations[station].tenders} - {name})
    post = {"stations": list(worker.tends), "mode": worker.mode, "with": mates, "tasks": tasks}
    if not tasks:
        return {"job": None, "reason": "no station needs you just now", **post}
    return tasks[0] | post | {"why": plainly("crews", _WHY[worker.mode], tasks[0]["station"]).why()}


def place_crews(desk: Desk) -> None:
    """Put everyone where they are needed now, and tell those whose post has changed."""
    if desk.plant.crewed and desk.state.now:
        posts, before = desk.control.posts(desk.plant, desk.state)[0], len(desk.events)
        desk.emit_all(restaff(desk.plant, desk.state, posts, desk.state.now))
        for event in desk.events[before:]:
            if isinstance(event, ev.Tends) and desk.state.workers[event.worker].present:
                desk.tell("worker", event.worker, "post", **_post(desk, event.worker))


def next_job(desk: Desk, message: AtStation) -> Reply:
    """With a `station`, its operator asks on its behalf."""
    if message.station or not desk.plant.crewed:
        return sublots.next_job(desk, message)
    if reason := why_off_shift(desk):
        return {"job": None, "reason": reason}
    place_crews(desk)
    return _post(desk, desk.name)
