"""The reply to `learned`: measured skills and times, beside what the tables say.

An estimate holds only for the table's value that it was learned against. If that value has been
edited since, the estimate is not in use, and is not shown.
"""

from collections.abc import Iterator, Mapping

from msgspec import UNSET

from daemon.context import HandlerContext
from twin.plant.model import Plant
from twin.plant.routings import Step
from twin.protocol.replies.forecasts import LearnedReply, LearnedSkill, LearnedTime
from twin.protocol.requests import Message
from twin.state.learning import run_in_use, setup_in_use
from twin.state.model import Estimate, State

PLACES = 4


def learned(context: HandlerContext, _: Message) -> LearnedReply:
    """All that has been learned and is in use."""
    return LearnedReply(
        skills=list(_skills(context.plant, context.state)),
        routings=list(_times(context.plant, context.state)),
    )


def _skills(plant: Plant, state: State) -> Iterator[LearnedSkill]:
    for product, paces in state.paces.items():
        for worker, pace in paces.items():
            if pace.table != plant.table_pace(worker, product):
                continue
            yield LearnedSkill(
                worker=worker,
                product=plant.product_of(product),
                # A skill of 80 % is a pace of 1.2: the work takes a fifth longer.
                percent=round(100 * (2 - pace.value), 1),
                table=plant.skill(worker, product),
                samples=pace.samples,
            )


def _times(plant: Plant, state: State) -> Iterator[LearnedTime]:
    for routing, times in state.times.items():
        for step in plant.routings.get(routing, ()):
            for station in step.stations:
                if row := _time(plant, times, step, station):
                    yield row


def _time(
    plant: Plant, times: Mapping[str, Estimate], step: Step, station: str
) -> LearnedTime | None:
    """What is learned of a step at a station; None if it has had no sample."""
    each, fixed = run_in_use(plant, times, step, station)
    setup = setup_in_use(times, step, station) if station in step.table_setup else None
    if not each.samples and not each.outliers and not (setup and setup.samples):
        return None
    product, number, order = step.key
    factor = plant.time_factors[station]
    row = LearnedTime(
        product=product,
        step=number,
        station=station,
        minutes=round(each.value / factor, PLACES),
        table=step.table_minutes[station],
        samples=each.samples,
        outliers=each.outliers,
        order=order or UNSET,
    )
    if fixed:
        row.fixed_minutes = round(fixed.value / factor, PLACES)
        row.table_fixed = step.table_fixed[station]
    if setup:
        row.setup_minutes = round(setup.value, PLACES)
        row.table_setup = setup.table
        row.setup_samples = setup.samples
    return row
