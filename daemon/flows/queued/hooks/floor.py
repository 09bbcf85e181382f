"""What happens to sublots when a station stops or counts, and when a lot has come to its end."""

from daemon.context import HandlerContext
from daemon.flow_interface import CurrentJob
from daemon.flows.queued import crews, output, production
from daemon.handlers.counts import BY_COUNTER
from daemon.handlers.write_offs import lots_on_floor
from twin.flows.queued import actions, lots
from twin.plant.model import Plant
from twin.plant.signals import Counter
from twin.protocol.notices import CountedNotice, WithdrawnNotice
from twin.state.model import Lot, Order, State


def current_job(plant: Plant, state: State, station: str) -> CurrentJob | None:
    """The sublot that the station has been given, whether or not it runs yet."""
    job = lots.current_job(plant, state, station)
    return CurrentJob(job.id, job.lot.product) if job else None


def lots_to_close(state: State, order: Order) -> list[Lot]:
    """The finished lots, and those of a cancelled order of which no station has a sublot."""
    is_cancelled = order.status == "cancelled"
    return [
        lot
        for lot in lots_on_floor(state, order)
        if lot.is_done or (is_cancelled and not lot.is_at_station)
    ]


def book_progress(context: HandlerContext, station: str) -> None:
    """Book the minutes that have gone into the station's setup or sublot."""
    context.emit(actions.book_progress(context.plant, context.state, station, context.at))


def redirect_from(context: HandlerContext, station: str) -> None:
    """Take back a sublot that a broken station was given and has not started."""
    plant = context.plant
    state = context.state
    job = lots.current_job(plant, state, station)
    if job and job.sublot.phase == "assigned" and state.stations[station].outage:
        context.notify_station(station, WithdrawnNotice(job.id, f"{station} is down"))
        context.emit_all(actions.give_back(plant, state, station, context.at))


def redirect_after_repair(context: HandlerContext) -> None:
    """Nothing to do: a waiting sublot is bound to no station."""


def book_machine_count(context: HandlerContext, station: str, counter: Counter, pieces: int) -> int:
    """Book the pieces on the station's current sublot, as far as it has pieces left."""
    job = lots.current_job(context.plant, context.state, station)
    if job is None or not pieces:
        return pieces
    booked = min(pieces, job.sublot.left)
    good = booked if counter == "good" else 0
    count = output.Count(good, scrap=booked - good, only_scrap=not good, reason=BY_COUNTER)
    production.start(context, station, job, reported=False)
    output.book_count(context, station, job, count)
    if not job.sublot.left:
        context.notify_station(station, CountedNotice(job.id, done=True))
    return pieces - booked


def place_workers(context: HandlerContext) -> None:
    """Give the crew their posts, if the plant has a roster."""
    crews.place_crews(context)
