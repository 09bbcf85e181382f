"""Decision tables as a dispatch rule."""

from collections.abc import Callable, Sequence
from statistics import median

from planners.queued.decision_tables import genes
from planners.queued.dispatch.queues import QueueRule, Waiting, bound_for
from twin.errors import bad_input
from twin.flows.queued.dispatcher import SublotChoice
from twin.plant.model import Plant
from twin.simulation.decisions import explain
from twin.state.model import State
from twin.state.sublots import SublotJob
from twin.times import TOLERANCE

_FIGURES: Sequence[Callable[[list[float]], float]] = (sum, max, min, median)


def _minutes(plant: Plant, work: SublotJob, further: int = 0) -> float:
    steps = plant.routings[work.lot.product][work.step - 1 + further :]
    return work.sublot.left * plant.mean_standard_duration(steps[0].key) if steps else 0.0


class DecisionTables(QueueRule):
    def __init__(self, plant: Plant) -> None:
        super().__init__("tables")
        if missing := [name for name in genes.line_of(plant) if name not in plant.decisions]:
            raise bad_input(
                "decisions.csv",
                f"there is no table for {missing[0]}",
                "Write them with `floortwin tune`",
            )

    def choose(self, plant: Plant, state: State, station: str, here: list[Waiting]) -> SublotChoice:
        table, route, step = (
            plant.decisions[station],
            plant.routings[here[0].work.lot.product],
            here[0].work.step,
        )

        def buffer(number: int) -> list[SublotJob]:
            names = route[number - 1].stations if 0 < number <= len(route) else ()
            return [
                w
                for name in names
                for w, at in bound_for(plant, state, name)
                if at <= state.now + TOLERANCE
            ]

        before, own, after = map(buffer, (step - 1, step, step + 1))
        times = [[_minutes(plant, work) for work in each] for each in (before, own, after)]
        times.append([_minutes(plant, work, 1) for work in own])

        def holds(left: int, first: int, right: int, second: int) -> bool:
            return (
                _FIGURES[first](times[left] or [0.0])
                > _FIGURES[second](times[right] or [0.0]) + TOLERANCE
            )

        found = zip(genes.CONDITIONS, table[2:11], strict=True)
        failed = next(
            (n for n, (each, wanted) in enumerate(found) if wanted not in (None, holds(*each))),
            None,
        )
        strategy = table.then if table.then and failed is None else table.otherwise
        options = {
            w.id: {
                "here": _minutes(plant, w),
                "next": _minutes(plant, w, 1) * strategy.endswith("next"),
            }
            for w, _ in here
        }
        longest = strategy.startswith("longest")
        ranked = sorted(
            here, key=lambda each: sum(options[each.work.id].values()) * (-1 if longest else 1)
        )
        best, summary = (
            ranked[(len(ranked) - 1) // 2 * (strategy == "median")].work,
            genes.strategy_words(strategy),
        )
        if table.then and failed is not None:
            summary += f", because {genes.condition_words(failed, not table[2 + failed])}"
        return SublotChoice(
            best, lambda: explain("tables", summary, best.id, options, low=not longest)
        )
