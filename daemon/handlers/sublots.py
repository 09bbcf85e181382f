"""A station of a queued plant, or its operator, asks for sublots and is told where they go."""

from daemon.desk import Desk, Reply, known
from daemon.messages import AboutJob, AtStation, Refusal
from planners.schedule.index import index_of
from twin.decisions import plainly
from twin.floor import expected_up
from twin.queued import lots, moves
from twin.queued.lots import Work


def station_meant(desk: Desk, named: str | None, work: Work | None = None) -> str:
    """The sender's own station. A worker speaks for one that nobody else tends."""
    if desk.role == "station":
        return desk.name
    name = named or (work.sublot.station if work else None)
    if name is None:
        raise Refusal("invalid", "station: name the station that you work at")
    tenders = desk.state.station(known("station", name, desk.plant.work_stations)).tenders
    if tenders and desk.name not in tenders:
        raise Refusal("not_your_job", f"{name} is tended by {tenders[0]}")
    return name


def work_named(desk: Desk, job: str) -> Work | None:
    """None for a sublot whose whole lot is finished."""
    work, parts = lots.find(desk.plant, desk.state, job), lots.parse_job(job)
    order = desk.state.orders.get(parts[0]) if parts else None
    if work is None and not (
        parts and order and parts[1] < order.serial and not _lot_is_open(desk, *parts[:2])
    ):
        raise Refusal("unknown_job", f"there is no sublot {job!r}; ask with next_job")
    return work


def _lot_is_open(desk: Desk, order: str, serial: int) -> bool:
    return lots.work_at(desk.plant, desk.state, order, serial, 1, 1) is not None


def describe(desk: Desk, station: str, work: Work) -> Reply:
    return {
        "job": work.id,
        "order": work.lot.order,
        "product": work.lot.product,
        "step": work.step,
        "sublot": work.number,
        "quantity": work.sublot.left,
        "station": station,
        "phase": work.sublot.phase,
        "paused": desk.state.station(station).paused,
        "setup_minutes": round(moves.setup_minutes(desk.plant, desk.state, station, work), 4),
    }


def next_job(desk: Desk, message: AtStation) -> Reply:
    plant, state, name = desk.plant, desk.state, station_meant(desk, message.station)
    if work := lots.held_at(plant, state, name):
        return describe(desk, name, work) | {
            "why": plainly("held", "the station holds this sublot", work.id).why()
        }
    if (up := expected_up(plant, state, name)) > state.now:
        return {"job": None, "reason": f"{name} is down", "retry_at": desk.time(up + 1 / 120)}
    pick = desk.control.next_sublot(plant, state, name)
    if pick.work is None:
        coming = describe(desk, name, pick.coming) if pick.coming else None
        return {
            "job": None,
            "reason": pick.reason,
            "retry_at": desk.time(pick.retry + 1 / 120),
            "coming": coming,
        }
    reply, why = describe(desk, name, pick.work), pick.why()
    desk.emit_all(moves.assign(plant, state, name, pick.work, state.now))
    return reply | {"phase": "assigned", "why": why}


def next_station(desk: Desk, message: AboutJob) -> Reply:
    """Where each later sublot that takes some of the job's pieces is expected to run."""
    plant, state, work = desk.plant, desk.state, work_named(desk, message.job)
    if work is None or work.step == len(work.lot.steps):
        why = plainly("done", "these pieces are finished", plant.output or "").why()
        return {
            "job": message.job,
            "step": None,
            "station": plant.output,
            "done": True,
            "to": [],
            "why": why,
        }
    planned, places = index_of(state).jobs, []
    for each in Work(work.lot, work.step + 1, 1).siblings():
        if any(feeder.number == work.number for feeder in each.feeders()):
            able, wanted = lots.able_stations(plant, state, each), planned.get(each.id)
            soonest = min(
                able,
                key=lambda name: (
                    expected_up(plant, state, name),
                    len(state.station(name).working),
                ),
            )
            follows = (
                wanted is not None
                and wanted.station in able
                and not state.station(wanted.station).outage
            )
            places.append(
                {
                    "job": each.id,
                    "station": each.sublot.station
                    or (wanted.station if wanted and follows else soonest),
                }
            )
    why = plainly(
        "schedule", "the station on which their next step is expected", places[0]["station"]
    ).why()
    return {
        "job": work.id,
        "step": work.step + 1,
        "station": places[0]["station"],
        "done": False,
        "to": places,
        "why": why,
    }
