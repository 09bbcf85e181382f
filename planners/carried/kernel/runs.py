"""Runs of the compiled twin from a state."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from planners.carried.kernel.changing_records import NONE
from planners.carried.kernel.loop import roll_out
from planners.carried.kernel.packing.state import Packing
from planners.compute import stopwatch
from planners.compute.records import Array
from twin.floor.shifts import horizon
from twin.flows.carried.measures import open_minutes, remaining_time, unbooked_minutes
from twin.plant.calendar import Shift
from twin.plant.model import Plant
from twin.plant.settings import Weights
from twin.simulation.outcome import Outcome, percent
from twin.simulation.randomness import Randomness
from twin.state.model import State
from twin.state.plan import Quantities
from twin.times import NEVER

# Roughly what each part takes, in microseconds, for the stopwatch.
_PACKING_COST = 200
_PACKING_COST_PER_WORKER = 15
_CALL_COST = 40
_TRIAL_COST = 2
_STEP_COST = 0.17
_OUTCOME_COST = 100


class CompiledTwin:
    """Packs a state once, and runs it under a plain rule with any number of seeds.

    `weights` replace those of plant.toml, and `shifts` those of the horizon.
    """

    def __init__(
        self,
        plant: Plant,
        state: State,
        rule: str,
        randomness: Randomness = Randomness(),
        weights: Weights | None = None,
        shifts: list[Shift] | None = None,
    ) -> None:
        self.plant = plant
        self.state = state
        self.randomness = randomness
        self.shifts = horizon(plant, state) if shifts is None else shifts
        self._packing = Packing(plant, state, self.shifts)
        self._numbering = self._packing.numbering
        weights = weights or plant.settings.dispatch
        self._floor, self._memory, self._saved = self._packing.floor(rule, weights, randomness)
        self._steps_at_start = self._steps_done()
        cost = _PACKING_COST + _PACKING_COST_PER_WORKER * len(plant.workers)
        stopwatch.count(cost * stopwatch.MICROSECOND)

    def plan_instead(self, quantities: Array) -> None:
        """Plan these pieces, by shift and product, in place of those of the state's plan."""
        in_use = self._memory[: len(self._saved)]
        in_use[:] = self._saved
        self._floor.targets["planned"][: len(quantities)] = quantities
        self._saved[:] = in_use

    def try_choices(self, worker: str, choices: Iterable[str], seeds: range, until: float) -> Array:
        """The standard minutes that the floor makes by `until`, by choice (rows) and seed.

        The choices are orders if the worker's hands are empty, else stations for their piece.
        """
        packed = self._numbering.plant
        job = self.state.jobs.get(self.state.workers[worker].job or "")
        if job:
            moves = [self._numbering.option_of(job, station) for station in choices]
        else:
            moves = [self._numbering.order_numbers[order] for order in choices]
        return self._roll_out(packed.worker_numbers[worker], moves, seeds, until)

    def run(self, seed: int | None = None) -> None:
        """Run to the end of the last shift, with this seed or else that of the randomness."""
        if seed is None:
            seed = self.randomness.seed
        if self.randomness.breakdown_every_hours:
            changes = self._packing.changes(self.randomness.with_seed(seed))
            self._floor = self._floor._replace(changes=changes)
        self._roll_out(who=NONE, moves=[NONE], seeds=range(seed, seed + 1), until=NEVER)

    def outcome(self, seed: int | None = None) -> Outcome:
        """Run, and tell how it went. Mirrors `twin.flows.carried.measures.measure`."""
        self.run(seed)
        stopwatch.count(_OUTCOME_COST * stopwatch.MICROSECOND)
        totals = self._floor.run
        workers = self._floor.workers
        waited = float(workers["waited"].sum())
        attended = float(workers["attended"].sum())
        finish, left = self._finished_and_left()
        # The wait after a last step can take an order's finish beyond the end of that step.
        orders = self._floor.orders
        last_ready = float(orders["ready"][orders["unfinished"] <= 0].max(initial=0.0))
        end = max(float(totals["last_finish"][0]), self.state.now, last_ready)
        return Outcome(
            start=self.state.now,
            finished=int(totals["finished"][0]),
            earned_minutes=float(totals["earned_minutes"][0]),
            end=end,
            waiting_percent=percent(waited, attended),
            utilisation=self._utilisation(end),
            finish=finish,
            left=left,
            released=self._released(),
            remaining=self._remaining(),
        )

    def _roll_out(self, who: int, moves: list[int], seeds: range, until: float) -> Array:
        # The kernel keeps a seed in a signed 64-bit field.
        trials = np.array([(seed % 2**63, move) for move in moves for seed in seeds], np.int64)
        minutes_made = np.zeros(len(trials))
        roll_out(self._floor, self._memory, self._saved, who, trials, until, minutes_made)
        steps_of_last_trial = self._steps_done() - self._steps_at_start
        cost = _CALL_COST + len(trials) * (_TRIAL_COST + _STEP_COST * steps_of_last_trial)
        stopwatch.count(cost * stopwatch.MICROSECOND)
        return minutes_made.reshape(len(moves), len(seeds))

    def _steps_done(self) -> int:
        return int(self._floor.workers["steps_done"].sum())

    def _utilisation(self, end: float) -> dict[str, float]:
        available = open_minutes(self.shifts, self.state.now, end)
        worked = self._floor.stations["worked"].tolist()
        places = self._numbering.plant.place_numbers
        for name, minutes in self._minutes_before_the_run.items():
            worked[places[name]] = max(worked[places[name]] - minutes, 0.0)
        return {name: percent(worked[places[name]], available) for name in self.plant.work_stations}

    @cached_property
    def _minutes_before_the_run(self) -> dict[str, float]:
        return unbooked_minutes(self.plant, self.state)

    def _finished_and_left(self) -> tuple[dict[str, float], dict[str, int]]:
        """When each complete order was finished, and how many pieces each other order lacks."""
        unfinished = self._floor.orders["unfinished"].tolist()
        changed = self._floor.orders["changed"].tolist()
        ready = self._floor.orders["ready"].tolist()
        finish: dict[str, float] = {}
        left: dict[str, int] = {}
        for number, order in enumerate(self._numbering.orders):
            if order.status == "cancelled":
                continue
            if unfinished[number] > 0:
                left[order.id] = unfinished[number]
            else:
                finish[order.id] = ready[number] or changed[number]
        return finish, left

    def _released(self) -> dict[str, Quantities]:
        rows = self._floor.targets["released"].tolist()
        released = {}
        for number, shift in enumerate(self.shifts):
            counts = zip(self.plant.routings, rows[number], strict=True)
            released[shift.id] = {product: count for product, count in counts if count}
        return released

    def _remaining(self) -> dict[str, float]:
        last_finishes = self._floor.shifts["last_finish"].tolist()
        return {
            shift.id: remaining_time(self.plant, self.state, shift, last_finishes[number])
            for number, shift in enumerate(self.shifts)
        }
