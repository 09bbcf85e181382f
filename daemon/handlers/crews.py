"""Workers are told what they have in hand, and in a queued plant which stations to tend."""

from collections.abc import Iterable, Sequence

from daemon.desk import Desk, Reply, known
from daemon.handlers import pieces, sublots
from daemon.handlers.attendance import why_off_shift
from daemon.messages import AtStation
from twin import events as ev
from twin.decisions import plainly
from twin.floor import expected_up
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
        if not held and expected_up(plant, state, station) > state.now:
            continue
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


def _urgency(task: Reply) -> int:
    """What was given comes first, then what can be taken, what runs, and what is yet to come."""
    if task["phase"] == "assigned":
        return 0
    if task["phase"] == "open":
        return 1 if task["here"] else 3
    return 2


def _round_of_the_floor(desk: Desk) -> Reply:
    """Without a roster nobody has a post, so a worker is shown every station that has work."""
    tasks = sorted(_tasks(desk, desk.plant.work_stations), key=_urgency)
    stations = [task["station"] for task in tasks]
    post = {"stations": stations, "mode": "single", "with": [], "tasks": tasks}
    if not any(task["here"] for task in tasks):
        return {"job": None, "reason": _why_no_work(desk, desk.plant.work_stations), **post}
    return tasks[0] | post | {"why": plainly("crews", _WHY["single"], stations[0]).why()}


def _why_no_work(desk: Desk, stations: Sequence[str]) -> str:
    plant, state = desk.plant, desk.state
    down = [name for name in stations if expected_up(plant, state, name) > state.now]
    if len(stations) == 1:
        return f"{stations[0]} is down" if down else f"no work waits for {stations[0]}"
    if all(order.complete or order.status != "open" for order in state.orders.values()):
        return "no order is open"
    if down:
        return f"no station that is up can start anything just now; down: {', '.join(down)}"
    return "no station can start anything just now"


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
    if message.station:
        return sublots.next_job(desk, message)
    if not desk.plant.crewed:
        offer = _round_of_the_floor(desk)
        if offer["job"] is None:
            return offer
        given = sublots.next_job(desk, AtStation(station=offer["station"]))
        return _round_of_the_floor(desk) | given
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
    if message.station:
        station = known("station", message.station, plant.work_stations)
        tasks = _tasks(desk, [station])
        reason = {} if tasks else {"reason": _why_no_work(desk, [station])}
        return head | {"present": True, "tasks": tasks, "with": []} | reason
    if not plant.crewed:
        return head | {"present": True} | _round_of_the_floor(desk)
    return head | _post(desk, desk.name)
