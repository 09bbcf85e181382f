"""Dispatch by decision tables, for a plant that is one line of stations.

Each station has a table. Its conditions compare the queues of the station and its two neighbours.
If every condition that the table cares about is as the table wants it, the station chooses by the
strategy `then`, and if not by `otherwise`. `decision_tables` searches for good tables.
"""

from collections.abc import Callable, Sequence
from statistics import median

from planners.queued.decision_tables import genes, words
from planners.queued.dispatch.arrivals import Waiting, arrived_at
from planners.queued.dispatch.line import line_of
from planners.queued.dispatch.queues import QueueRule
from twin.errors import bad_input
from twin.flows.queued.dispatcher import SublotChoice
from twin.plant.model import Plant
from twin.plant.tables import DecisionRow
from twin.simulation.decisions import explain
from twin.state.model import State
from twin.state.sublots import SublotJob
from twin.times import TOLERANCE

_FIGURES: Sequence[Callable[[list[float]], float]] = (sum, max, min, median)
"""A queue's load and its longest, shortest and median job, as `genes.CONDITIONS` numbers them."""


class DecisionTables(QueueRule):
    """Dispatches by the plant's decision tables. It refuses a plant that lacks one."""

    def __init__(self, plant: Plant) -> None:
        super().__init__("tables")
        for station in line_of(plant):
            if station not in plant.decisions:
                cause = f"there is no table for {station}"
                raise bad_input("decisions.csv", cause, "Write them with `floortwin tune`")

    def choose(
        self, plant: Plant, state: State, station: str, candidates: list[Waiting]
    ) -> SublotChoice:
        jobs = [waiting.job for waiting in candidates]
        queue_times = _queue_times(plant, state, jobs[0])
        strategy, summary = _strategy(plant.decisions[station], queue_times)

        counts_next_step = strategy.endswith("next")
        options = {
            job.id: {
                "here": _minutes(plant, job, job.position),
                "next": _minutes(plant, job, job.position + 1) if counts_next_step else 0.0,
            }
            for job in jobs
        }
        longest_first = strategy.startswith("longest")
        ranked = sorted(jobs, key=lambda job: sum(options[job.id].values()), reverse=longest_first)
        best = ranked[(len(ranked) - 1) // 2] if strategy == "median" else ranked[0]
        return SublotChoice(
            best, lambda: explain("tables", summary, best.id, options, low=not longest_first)
        )


def _minutes(plant: Plant, job: SublotJob, position: int) -> float:
    """Return the table's minutes for a sublot's pieces at a step; 0 after the last step."""
    routing = plant.routing(job.lot.product, job.lot.order)
    if position > len(routing):
        return 0.0
    step = routing[position - 1]
    (station,) = step.stations
    return plant.table_duration(step.key, station, job.sublot.left)


def _queue_times(plant: Plant, state: State, waiting: SublotJob) -> list[list[float]]:
    """Return four lists of job times, as `genes.CONDITIONS` numbers them.

    They are those of the queues before the previous step, this step and the next step, and then
    the times that the jobs in this step's queue will take at the next.
    """
    routing = plant.routing(waiting.lot.product, waiting.lot.order)
    step = waiting.position

    def queue_before(number: int) -> list[SublotJob]:
        if not 1 <= number <= len(routing):
            return []
        stations = routing[number - 1].stations
        return [job for station in stations for job in arrived_at(plant, state, station)]

    own_queue = queue_before(step)
    return [
        [_minutes(plant, job, job.position) for job in queue_before(step - 1)],
        [_minutes(plant, job, job.position) for job in own_queue],
        [_minutes(plant, job, job.position) for job in queue_before(step + 1)],
        [_minutes(plant, job, job.position + 1) for job in own_queue],
    ]


def _strategy(table: DecisionRow, queue_times: list[list[float]]) -> tuple[str, str]:
    """Return the strategy that the table gives for these queues, and the same in words."""
    if not table.then:
        return table.otherwise, words.strategy_words(table.otherwise)
    wanted_conditions = table[2:11]  # The nine fields between `station` and `then`.
    for number, wanted in enumerate(wanted_conditions):
        if wanted is None:
            continue
        holds = _condition_holds(number, queue_times)
        if holds != wanted:
            because = words.condition_words(number, holds)
            return table.otherwise, f"{words.strategy_words(table.otherwise)}, because {because}"
    return table.then, words.strategy_words(table.then)


def _condition_holds(number: int, queue_times: list[list[float]]) -> bool:
    """Tell whether a condition's first figure is above its second. An empty queue's are 0."""
    left_queue, left_figure, right_queue, right_figure = genes.CONDITIONS[number]
    left = _FIGURES[left_figure](queue_times[left_queue] or [0.0])
    right = _FIGURES[right_figure](queue_times[right_queue] or [0.0])
    return left > right + TOLERANCE
