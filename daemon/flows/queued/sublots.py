"""A station of a queued plant, or its operator, asks for sublots and is told where they go."""

from daemon.context import HandlerContext, Reply, check_known
from planners.queued.dispatch.index import schedule_index
from twin.floor.stations import expected_up
from twin.flows.queued import actions, lots
from twin.protocol.requests import AboutJob, AtStation, Refusal
from twin.simulation.decisions import only_choice
from twin.state.sublots import SublotJob, parse_job


def station_meant(context: HandlerContext, named: str | None, work: SublotJob | None = None) -> str:
    """The sender's own station. A worker speaks for one that nobody else tends."""
    if context.role == "station":
        return context.sender
    name = named or (work.sublot.station if work else None)
    if name is None:
        raise Refusal("invalid", "station: name the station that you work at")
    tenders = context.state.station(
        check_known("station", name, context.plant.work_stations)
    ).tenders
    if tenders and context.sender not in tenders:
        raise Refusal("not_your_job", f"{name} is tended by {tenders[0]}")
    return name


def work_named(context: HandlerContext, job: str) -> SublotJob | None:
    """None for a sublot whose whole lot is finished."""
    work, parts = lots.find_job(context.plant, context.state, job), parse_job(job)
    order = context.state.orders.get(parts[0]) if parts else None
    if work is None and not (
        parts and order and parts[1] < order.serial and not _lot_is_open(context, *parts[:2])
    ):
        raise Refusal("unknown_job", f"there is no sublot {job!r}; ask with next_job")
    return work


def _lot_is_open(context: HandlerContext, order: str, serial: int) -> bool:
    return lots.sublot_job(context.plant, context.state, order, serial, 1, 1) is not None


def describe(context: HandlerContext, station: str, work: SublotJob) -> Reply:
    return {
        "job": work.id,
        "order": work.lot.order,
        "product": work.lot.product,
        "step": work.step,
        "sublot": work.number,
        "quantity": work.sublot.left,
        "station": station,
        "phase": work.sublot.phase,
        "paused": context.state.station(station).paused,
        "setup_minutes": round(
            actions.setup_minutes(context.plant, context.state, station, work), 4
        ),
    }


def next_job(context: HandlerContext, message: AtStation) -> Reply:
    plant, state, name = context.plant, context.state, station_meant(context, message.station)
    if work := lots.current_job(plant, state, name):
        return describe(context, name, work) | {
            "why": only_choice("held", "the station holds this sublot", work.id).why()
        }
    if (up := expected_up(plant, state, name)) > state.now:
        return {"job": None, "reason": f"{name} is down", "retry_at": context.rfc3339(up + 1 / 120)}
    pick = context.station_dispatcher.next_sublot(plant, state, name)
    if pick.job is None:
        coming = describe(context, name, pick.coming) if pick.coming else None
        return {
            "job": None,
            "reason": pick.reason,
            "retry_at": context.rfc3339(pick.retry + 1 / 120),
            "coming": coming,
        }
    reply, why = describe(context, name, pick.job), pick.why()
    context.emit_all(actions.assign(plant, state, name, pick.job, state.now))
    return reply | {"phase": "assigned", "why": why}


def next_station(context: HandlerContext, message: AboutJob) -> Reply:
    """Where each later sublot that takes some of the job's pieces is expected to run."""
    plant, state, work = context.plant, context.state, work_named(context, message.job)
    if work is None or work.step == len(work.lot.steps):
        why = only_choice("done", "these pieces are finished", plant.output or "").why()
        return {
            "job": message.job,
            "step": None,
            "station": plant.output,
            "done": True,
            "to": [],
            "why": why,
        }
    planned, places = schedule_index(state).jobs, []
    for each in SublotJob(work.lot, work.step + 1, 1).siblings():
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
    why = only_choice(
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
