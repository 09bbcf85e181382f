"""Which machine a worker's report means, if it names a group of them."""

from daemon.context import HandlerContext, check_known
from daemon.flows.carried import pieces
from twin.floor.stations import expected_up
from twin.flows.carried.piece_times import able_stations
from twin.protocol.requests import Report
from twin.state.model import PieceJob


def station_meant(context: HandlerContext, message: Report, name: str) -> str:
    """The station of this name, or the likeliest machine of the group; or else a refusal."""
    plant = context.plant
    group = plant.machine_groups.get(name)
    if group is None:
        if name not in plant.stations:
            check_known("station", name, [*plant.stations, *plant.machine_groups])
        return name
    job = context.state.jobs.get(message.job)
    likeliest_first = _machines_of(context, job, message) if job else []
    if order := pieces.order_of_piece(context.state, message.job):
        guessed = [guess for guess in order.guesses if guess.job == message.job]
        named = [guess.station for guess in guessed if guess.step == message.step]
        likeliest_first = [*named, *likeliest_first, *(guess.station for guess in guessed)]
    return next((station for station in likeliest_first if station in group), group[0])


def _machines_of(context: HandlerContext, job: PieceJob, message: Report) -> list[str | None]:
    """Where the piece is or has just been, and then where its steps can be done, the best first."""
    plant = context.plant
    state = context.state

    def wait_at(name: str) -> tuple[float, int]:
        station = state.station(name)
        return expected_up(plant, state, name), len(station.working) + len(station.queue)

    machines = [job.station]
    if message.type == "finished" and message.step != job.step:
        machines.append(job.last_station)
    position = plant.step(*job.step_key).position
    for step in plant.routing(job.product, job.order)[position - 1 : position + 1]:
        if message.step in (None, step.number):
            machines += sorted(able_stations(plant, step, context.sender), key=wait_at)
    return [*machines, job.last_station]
