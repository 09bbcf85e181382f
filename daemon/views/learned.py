"""The reply to `learned`: measured skills and times, beside what the tables say.

An estimate holds only for the table's value that it was learned against. If that value has been
edited since, the estimate is not in use, and is not shown.
"""

from collections.abc import Iterator

from daemon.context import HandlerContext
from twin.plant.model import Plant
from twin.protocol.replies.forecasts import LearnedReply, LearnedSkill, LearnedTime
from twin.protocol.requests import Message
from twin.state.learning import time_key
from twin.state.model import State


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
                product=product,
                # A skill of 80 % is a pace of 1.2: the work takes a fifth longer.
                percent=round(100 * (2 - pace.value), 1),
                table=plant.skill(worker, product),
                samples=pace.samples,
            )


def _times(plant: Plant, state: State) -> Iterator[LearnedTime]:
    for product, estimates in state.times.items():
        for number, step in enumerate(plant.routings.get(product, ()), 1):
            for station, table_minutes in step.table_minutes.items():
                estimate = estimates.get(time_key(number, station))
                if estimate is None or estimate.table != table_minutes:
                    continue
                yield LearnedTime(
                    product=product,
                    step=number,
                    station=station,
                    minutes=round(estimate.value, 4),
                    table=table_minutes,
                    samples=estimate.samples,
                    outliers=estimate.outliers,
                )
