"""Workers are told what they have in hand, and in a queued plant which stations to tend."""

from collections.abc import Iterable

from daemon.desk import Desk, Reply, known
from daemon.handlers import pieces, sublots
from daemon.handlers.attendance import why_off_shift
from daemon.messages import AtStation, Refusal
from twin import events as ev
from twin.decisions import plainly
from twin.queued import lots
from twin.queued.model import Pick
from twin.queued.tending import restaff

_WHY = {
    "single": "this station has work that you can do",
    "parallel": "these two are a pair, and slow enough to tend together",
    "team": "your team has this cell for the shift",
}


def _tasks(desk: Desk, stations: Iterable[str]) -> list[Reply]:
    """The sublot that each station holds, or would take or set up for."""
    plant, state, tasks = desk.plant, desk.state, []
    for station in stations:
        held = lots.held_at(plant, state, station)
        pick = Pick(held) if held else desk.control.next_sublot(plant, state, station)
        if work := pick.work or pick.coming:
            task = sublots.describe(desk, station, work)
            facts = {"here": pick.work is not None, "setting_up": state.station(station).setup > 0}
            tasks.append(task | facts | {"task": "setup" if task["setup_minutes"] else "tend"})
    return tasks


def _post(desk: Desk, name: str) -> Reply:
    state, worker = desk.state, desk.state.worker(name)
    tasks = _tasks(desk, worker.tends)
    mates = sorted(
        {each for station in worker.tends for each in state.stations[station].tenders} - {name}
    )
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


def my_work(desk: Desk, message: AtStation) -> Reply:
    """What a terminal shows. It changes nothing."""
    plant, worker = desk.plant, desk.state.worker(desk.name)
    head = {"flow": plant.settings.flow, "clock": desk.passing.clock, "present": worker.present}
    if not plant.queued:
        return head | {
            "tasks": [pieces.describe(desk, desk.state.jobs[worker.job], {})] if worker.job else []
        }
    if message.station or not plant.crewed:
        if message.station is None:
            raise Refusal(
                "unknown_station", "this plant has no crews, so name your station with --station"
            )
        station = known("station", message.station, plant.work_stations)
        return head | {"present": True, "tasks": _tasks(desk, [station]), "with": []}
    return head | _post(desk, desk.name)
