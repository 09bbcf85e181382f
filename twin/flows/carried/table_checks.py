"""What only a carried plant cannot take from its tables, and what it has no use for."""

from collections.abc import Iterator

from twin.errors import InputProblem
from twin.floor.progress import StepProgress, pieces_begun
from twin.flows.interface import IdleColumn, Progress
from twin.plant.model import Plant
from twin.plant.tables import Tables

MOST_PIECES_UNDER_WAY = 10_000
"""The state keeps a record for each piece that is begun and not finished."""

_OR_QUEUED = 'or set flow = "queued"'

IDLE_COLUMNS = (
    IdleColumn(
        "routings",
        "setup_minutes",
        lambda row: row.setup_minutes,
        "a carried plant has no setups",
        f"Use fixed_minutes for a time that each piece takes, {_OR_QUEUED}",
    ),
    IdleColumn(
        "routings",
        "crew_size",
        lambda row: (row.crew_size or 1) > 1,
        "in a carried plant one worker does each step",
        f"Clear it, {_OR_QUEUED}",
    ),
    IdleColumn(
        "routings",
        "sublot",
        lambda row: (row.sublot or 1) > 1,
        "in a carried plant each piece travels alone",
        f"Clear it, {_OR_QUEUED}",
    ),
    IdleColumn(
        "stations",
        "attended",
        lambda row: row.attended is False and not row.kind,
        "in a carried plant the worker stays with the piece",
        f"Use wait_minutes for a time that needs nobody, {_OR_QUEUED}",
    ),
)


def too_many_pieces_under_way(
    plant: Plant, tables: Tables, progress: Progress
) -> Iterator[InputProblem]:
    """The order, if any, with which more pieces are begun than the state can keep one by one."""
    count = 0
    for order in plant.orders:
        if steps := progress.get(order.order):
            count += _pieces_under_way(plant, steps, order.quantity)
        if count > MOST_PIECES_UNDER_WAY:
            cause = f"up to here, more than {MOST_PIECES_UNDER_WAY:,} pieces are under way"
            row = plant.progress[order.order][0]
            yield tables.problem("progress", row.row, "good", cause, f"List fewer, {_OR_QUEUED}")
            return


def _pieces_under_way(plant: Plant, steps: list[StepProgress], quantity: int) -> int:
    begun = pieces_begun(steps)
    if not plant.outside.isdisjoint(steps[0].stations):
        begun = max(begun, quantity)
    return begun - sum(done.scrap for done in steps) - steps[-1].good
