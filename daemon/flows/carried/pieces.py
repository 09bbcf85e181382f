"""A carried piece is given out, directed, paused, scrapped, reworked or given to another worker.

The reports of its progress, `arrived`, `started` and `finished`, are in `reports`.
"""

from msgspec import UNSET
from msgspec.structs import asdict

from daemon.context import HandlerContext, check_known
from daemon.handlers import attendance
from twin.flows.carried import actions
from twin.plant.model import Plant
from twin.protocol.explanations import Why
from twin.protocol.notices import AssignedNotice, WithdrawnNotice
from twin.protocol.replies.attendance import NoJobReply
from twin.protocol.replies.pieces import (
    Piece,
    PieceJobReply,
    PiecePausedReply,
    PieceResumedReply,
    PieceScrappedReply,
    PieceStationReply,
    PieceStepReply,
    PieceTask,
    PieceWorkReply,
)
from twin.protocol.replies.supervision import ReassignReply
from twin.protocol.requests import AboutJob, Message, Pause, Reassign, Refusal, Rework, Scrap
from twin.simulation.decisions import only_choice
from twin.state import events as ev
from twin.state.model import Order, PieceJob, State

# The handlers.


def my_work(context: HandlerContext, _: Message) -> PieceWorkReply:
    """Show the worker's terminal the piece that they have in hand."""
    worker = context.state.worker(context.sender)
    tasks = []
    if worker.job:
        piece = _describe(context.plant, context.state.jobs[worker.job])
        tasks.append(PieceTask(**asdict(piece)))
    return PieceWorkReply(
        flow="carried", clock=context.transient.clock, present=worker.present, tasks=tasks
    )


def next_job(context: HandlerContext, _: Message) -> PieceJobReply | NoJobReply:
    """Give the worker a piece. One who has a piece in hand is told of that one again."""
    plant = context.plant
    state = context.state
    if in_hand := state.worker(context.sender).job:
        why = only_choice("held", "you hold this job", in_hand).why()
        return _job_reply(plant, state.jobs[in_hand], why)
    if reason := attendance.admit_to_shift(context):
        return NoJobReply(job=None, reason=reason)
    event, choice = actions.take(
        plant, state, context.worker_dispatcher, context.sender, context.at
    )
    if event is None:
        return NoJobReply(job=None, reason=choice.reason)
    why = choice.why()  # It reads the state, so it must come before the event.
    context.emit(event)
    return _job_reply(plant, state.jobs[event.job], why)


def _job_reply(plant: Plant, job: PieceJob, why: Why) -> PieceJobReply:
    return PieceJobReply(**asdict(_describe(plant, job)), why=why)


def _describe(plant: Plant, job: PieceJob) -> Piece:
    step = plant.step(*job.step_key)
    return Piece(
        job=job.id,
        order=job.order,
        product=job.product,
        step=job.step,
        steps=len(plant.routing(job.product, job.order)),
        phase=job.phase,
        station=job.station,
        paused=job.paused,
        progress=_shown_progress(job),
        position=UNSET if step.position == step.number else step.position,
        operation=step.operation(job.station) or UNSET,
        instructions=step.instruction(job.station) or UNSET,
        fetch_from=job.lies_at or UNSET,
        outside=job.station in plant.outside or UNSET,
    )


def _shown_progress(job: PieceJob) -> float:
    """A step that takes longer than expected is shown as 1."""
    return round(min(job.progress, 1.0), 3)


def next_station(context: HandlerContext, message: AboutJob) -> PieceStationReply:
    """Say where the piece's step is done. The answer stays the same unless that station stops."""
    job = own_job(context, message.job)
    if job.station is None or actions.has_better_station(context.plant, context.state, job):
        book_progress(context, job)
        return choose_station(context, job)
    why = only_choice("held", "you are at this station or on your way to it", job.station).why()
    return _station_reply(context.plant, job, job.station, why)


def _station_reply(plant: Plant, job: PieceJob, station: str, why: Why) -> PieceStationReply:
    step = plant.step(*job.step_key)
    return PieceStationReply(
        job=job.id,
        step=job.step,
        station=station,
        why=why,
        operation=step.operation(station) or UNSET,
        instructions=step.instruction(station) or UNSET,
        outside=station in plant.outside or UNSET,
    )


def paused(context: HandlerContext, message: Pause) -> PiecePausedReply:
    """Pause a piece. With `free` it is put aside too, and the worker can take another."""
    job = own_job(context, message.job)
    if not job.paused:
        book_progress(context, job)
        context.emit(ev.Paused(context.at, job.id, message.reason or ""))
    if message.free:
        # Unless it is resumed, nobody is offered the piece before the worker's shift ends.
        shift = context.state.workers[context.sender].shift
        ready = shift.end if shift else 0.0
        context.emit_all(
            actions.park(
                context.plant, context.state, job, context.at, ready=ready, reserved=context.sender
            )
        )
    return PiecePausedReply(progress=_shown_progress(job))


def resumed(context: HandlerContext, message: AboutJob) -> PieceResumedReply:
    """End a pause. A piece that was put aside returns to empty hands, and else with `next_job`."""
    job = open_job(context.state, message.job)
    worker = context.state.worker(context.sender)
    is_aside = job.phase == "parked" and job.reserved == context.sender
    if not is_aside:
        own_job(context, message.job)
    if job.paused:
        context.emit(ev.Resumed(context.at, job.id))
    is_order_open = context.state.orders[job.order].status == "open"
    if is_aside and is_order_open and worker.present and worker.job is None:
        context.emit(ev.Taken(context.at, job.id, context.sender, worker.place))
    return PieceResumedReply(job=job.id, step=job.step, held=job.worker == context.sender)


def scrapped(context: HandlerContext, message: Scrap) -> PieceScrappedReply:
    """Scrap the piece in hand. It counts against the station that worked on it last."""
    job = own_job(context, message.job)
    check_is_one_piece(message.quantity or 1)
    station = job.station if job.phase == "working" else job.last_station
    return PieceScrappedReply(scrapped=scrap(context, job, station, message.reason))


def rework(context: HandlerContext, message: Rework) -> PieceStepReply:
    """Send the piece in hand back to an earlier step, or to the start of its present one."""
    job = own_job(context, message.job)
    check_is_one_piece(message.quantity)
    routing = context.plant.routing(job.product, job.order)
    so_far = [step.number for step in routing if step.number <= job.step]
    if message.step not in so_far:
        is_unbroken = len(so_far) == job.step
        steps = f"from 1 to {job.step}" if is_unbroken else f"of {', '.join(map(str, so_far))}"
        raise Refusal("wrong_step", f"rework goes back: give a step {steps}")
    book_progress(context, job)
    context.emit(ev.Reworked(context.at, job.id, message.step, message.reason or ""))
    return PieceStepReply(job=job.id, step=job.step)


def reassign(context: HandlerContext, message: Reassign) -> ReassignReply:
    """Put a piece aside with its progress, as another worker's next job."""
    plant = context.plant
    state = context.state
    job = open_job(state, message.job)
    worker = check_known("worker", message.worker, plant.workers)
    if plant.skill(worker, plant.routing_name(job.product, job.order)) <= 0:
        raise Refusal("not_qualified", f"{worker} is not qualified for {job.product}")
    if not state.worker(worker).present:
        raise Refusal("not_present", f"{worker} is not clocked in")
    status = state.orders[job.order].status
    if status != "open":
        raise Refusal("not_ready", f"order {job.order} is {status}; resume it first")
    check_is_at_hand(context, job)
    if job.worker != worker:
        if job.worker:
            context.notify_worker(job.worker, WithdrawnNotice(job.id, f"it goes to {worker}"))
        context.emit_all(actions.park(plant, state, job, context.at, reserved=worker))
        context.notify_worker(worker, AssignedNotice(job.id, f"{context.sender} gave it to you"))
    return ReassignReply(job=job.id, worker=worker)


# Finding and checking the piece that a message names.


def order_of_piece(state: State, job_id: str) -> Order | None:
    """The order in a piece's id, such as `O1.3`. The piece may have left the floor."""
    order_id, _, _ = job_id.rpartition(".")
    return state.orders.get(order_id)


def open_job(state: State, job_id: str) -> PieceJob:
    """The piece, or a refusal if it is not on the floor."""
    if job_id not in state.jobs:
        raise Refusal("unknown_job", f"there is no open job {job_id!r}; ask with next_job")
    return state.jobs[job_id]


def own_job(context: HandlerContext, job_id: str) -> PieceJob:
    """The piece, or a refusal if the sender does not have it in hand."""
    job = open_job(context.state, job_id)
    if job.worker != context.sender:
        check_is_at_hand(context, job)
        raise Refusal("not_your_job", f"job {job_id!r} is not yours; ask with next_job")
    return job


def check_is_at_hand(context: HandlerContext, job: PieceJob) -> None:
    """Refuse a piece that is away or rests."""
    if text := why_not_at_hand(context, job):
        raise Refusal("not_ready", f"{text}. If it is ready sooner, say so with `ready`")


def why_not_at_hand(context: HandlerContext, job: PieceJob) -> str | None:
    """Where a piece is that is away or rests, and until when, in words."""
    if job.phase == "away":
        return f"{job.id} is at {job.station} {context.until_in_words(job.ready)}"
    if job.is_resting(context.at):
        return f"{job.id} has to wait {context.until_in_words(job.ready)}"
    return None


def check_is_one_piece(count: int) -> None:
    """Refuse a report of several pieces."""
    if count > 1:
        raise Refusal("too_many", f"a carried job is one piece, not {count}")


# Changes that several handlers and hooks make.


def book_progress(context: HandlerContext, job: PieceJob) -> None:
    """Book the work done on the piece so far. Due before anything that interrupts it."""
    context.emit_all(actions.book_progress(context.plant, context.state, job, context.at))


def choose_station(context: HandlerContext, job: PieceJob) -> PieceStationReply:
    """Have the dispatcher choose the station for the piece's step, and send the piece there."""
    choice = context.worker_dispatcher.next_station(context.plant, context.state, job)
    assert choice.chosen is not None
    why = choice.why()  # It reads the state, so it must come before the event.
    at = max(context.at, job.since)
    context.emit(ev.Directed(at, job.id, choice.chosen, actions.waited(context.state, job, at)))
    return _station_reply(context.plant, job, choice.chosen, why)


def put_aside_if_shut_out(context: HandlerContext, job: PieceJob) -> str | None:
    """Free a worker of a piece whose station is closed for the rest of their shift, and say so."""
    plant = context.plant
    if not job.worker or not actions.is_shut_out(plant, context.state, job):
        return None
    station = job.station or " or ".join(plant.step(*job.step_key).stations)
    context.emit_all(actions.park(plant, context.state, job, context.at))
    return f"{job.id} needs {station}, which is closed for the rest of your shift"


def scrap(context: HandlerContext, job: PieceJob, station: str | None, reason: str | None) -> int:
    """Take the piece off the floor as scrap. Return its order's scrapped pieces so far."""
    book_progress(context, job)
    context.emit(ev.Scrapped(context.at, job.id, job.order, station, reason or "", kept=True))
    if context.role != "daemon":  # A person reported it, and not the machine's counter.
        context.expect_machine_count(station, "scrap")
    return context.state.orders[job.order].scrapped
