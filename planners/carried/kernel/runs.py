"""Runs of the compiled twin from a state."""

import numpy as np

from planners.carried.kernel.layout import NOBODY
from planners.carried.kernel.packing import Packing
from planners.carried.kernel.rounds import roll_out
from planners.compute import stopwatch
from planners.compute.records import Array
from twin.floor.shifts import horizon
from twin.flows.carried.measures import open_minutes, remaining_time
from twin.plant.calendar import Shift
from twin.plant.model import Plant
from twin.plant.settings import Weights
from twin.simulation.outcome import Outcome, percent
from twin.simulation.randomness import Randomness
from twin.state.model import State
from twin.times import NEVER


class CompiledTwin:
    """Packs a state once, and runs it with any number of seeds."""

    def __init__(
        self,
        plant: Plant,
        state: State,
        rule: str,
        randomness: Randomness = Randomness(),
        weights: Weights | None = None,
        shifts: list[Shift] | None = None,
    ) -> None:
        self.plant, self.state, self.randomness = plant, state, randomness
        self.packing = Packing(plant, state, horizon(plant, state) if shifts is None else shifts)
        self.floor, self._memory = self.packing.floor(
            rule, weights or plant.settings.dispatch, randomness
        )
        self._saved = self._memory.copy()
        self._steps_before = int(self.floor.workers["steps"].sum())
        stopwatch.count((200 + 15 * len(plant.workers)) * stopwatch.MICROSECOND)

    def plan_instead(self, quantities: Array) -> None:
        """Plan these pieces, by shift and product, in place of the state's."""
        self._memory[:] = self._saved
        self.floor.cells["planned"][: len(quantities)] = quantities
        self._saved[:] = self._memory

    def try_moves(self, who: int, moves: list[int], seeds: range, until: float) -> Array:
        """What the floor has made by `until`, for each first move (rows) and seed (columns)."""
        trials = np.array([(seed % 2**63, move) for move in moves for seed in seeds], np.int64)
        values = np.zeros(len(trials))
        roll_out(self.floor, self._memory, self._saved, who, trials, until, values)
        steps = int(self.floor.workers["steps"].sum()) - self._steps_before  # Of the last trial.
        stopwatch.count((40 + len(trials) * (2 + 0.17 * steps)) * stopwatch.MICROSECOND)
        return values.reshape(len(moves), len(seeds))

    def run(self, seed: int | None = None) -> None:
        """To the end of the horizon. The result stands in `floor`."""
        seed = self.randomness.seed if seed is None else seed
        if self.randomness.breakdown_every_hours:
            self.floor = self.floor._replace(
                changes=self.packing.changes(self.randomness.with_seed(seed))
            )
        self.try_moves(NOBODY, [0], range(seed, seed + 1), NEVER)

    def outcome(self, seed: int | None = None) -> Outcome:
        self.run(seed)
        stopwatch.count(100 * stopwatch.MICROSECOND)
        plant, state, floor, packing = self.plant, self.state, self.floor, self.packing
        facts, workers = floor.facts[0], floor.workers
        end = max(float(facts["last_finish"]), state.now)
        available, worked = (
            open_minutes(packing.planned, state.now, end),
            floor.stations["worked"].tolist(),
        )
        ends = zip(packing.orders, floor.orders[["left", "finish"]].tolist(), strict=True)
        orders = {order.id: each for order, each in ends if order.status != "cancelled"}
        last = floor.shifts["last_finish"].tolist()
        return Outcome(
            start=state.now,
            finished=int(facts["finished"]),
            earned_minutes=float(facts["earned"]),
            end=end,
            waiting_percent=percent(
                float(workers["waited"].sum()), float(workers["attended"].sum())
            ),
            utilisation={
                name: percent(worked[packing.site.places[name]], available)
                for name in plant.work_stations
            },
            finish={name: at for name, (left, at) in orders.items() if left <= 0},
            left={name: left for name, (left, _) in orders.items() if left > 0},
            released={
                shift.id: {product: n for product, n in zip(plant.routings, row, strict=True) if n}
                for shift, row in zip(
                    packing.planned, floor.cells["released"].tolist(), strict=False
                )
            },
            remaining={
                shift.id: remaining_time(plant, state, shift, at)
                for shift, at in zip(packing.planned, last, strict=False)
            },
        )
