"""Sequences and staffing searched together, by simulated annealing (Kirkpatrick and others).

Each step changes the genome a little and has the decoder staff it. A change that lowers the energy
is kept. One that raises it is kept with a chance that falls as the search cools.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from planners.compute import stopwatch
from planners.compute.budget import Budget
from planners.compute.compiled import draw, inlined, kernel, random_state_for, signed, spliced
from planners.compute.records import Array, rows_of, zeros_of
from planners.queued.crews.decoder import staff
from planners.queued.crews.genome import (
    FIXED_BELOW,
    Genome,
    change_rank,
    genome_of,
    move_units,
    shift_lot,
    turn_knob,
    units_of,
)
from planners.queued.crews.layout import (
    NOBODY,
    TENDING_MODES,
    CrewArrays,
    Hand,
    LoggedPost,
    Machine,
    Progress,
    Totals,
    timetable_of,
)
from planners.queued.crews.periods import periods_of
from planners.queued.problem.model import Problem, Solution, Timetable
from planners.queued.problem.ordering import fixed_tasks_in, ordered_by, ranks_in
from planners.queued.problem.workforce import Post, Workforce
from planners.queued.tabu.searcher import Searcher
from twin.flows.queued.tending import CELL_SIZE, TEAM_SIZE

CURRENT, BEST = range(2)
"""The rows of the array that keeps genes."""
MOVE_SHARE_BY_RANK = 0.98
"""Where workers are placed by rank, the knobs decide only about teams and pairs."""

TASK_VISITS_PER_CALL = 20_000
"""About how much a call of the kernel does before Python looks at the clock again."""


@dataclass(frozen=True)
class AnnealingParams:
    """How a search goes. Temperatures are shares of the staffed time that the schedule takes."""

    hot: float = 0.003
    cold: float = 0.0001
    move_share: float = 0.75
    """The share of the steps that move units. The others turn a knob."""
    rank_share: float = 0.4
    """Where workers are placed by rank: the share of those moves that only go up or down."""
    lot_share: float = 0.4
    """The same for moves of a lot. The rest put a unit beside another."""


class _Shares(NamedTuple):
    """Those of `AnnealingParams`, in a form that the kernel takes."""

    move: float = 0.0
    rank: float = 0.0
    lot: float = 0.0


_NO_STEPS = _Shares()


@spliced
def _decode(arrays: CrewArrays, units: Array, genome: Genome, ranking: Array, order: Array) -> None:
    """Sort the units into `ranking` and their tasks into `order`, and staff them."""
    keys = genome.keys
    # An insertion sort, since a step moves only a few units.
    for place in range(len(ranking)):
        unit = ranking[place]
        while place > 0 and keys[ranking[place - 1]] > keys[unit]:
            ranking[place] = ranking[place - 1]
            ranking[place - 1] = unit
            place -= 1

    count = 0
    for place in range(len(ranking)):
        unit = ranking[place]
        if keys[unit] >= FIXED_BELOW:
            keys[unit] = place  # This spreads the keys evenly again.
        choice = signed(genome.choices[unit])
        for task in range(units[unit].first_task, units[unit].end_task):
            arrays.progress[task].mode = arrays.tasks[task].first_mode + choice
            order[count] = task
            count += 1
    staff(arrays, genome.knobs, order)


@inlined
def _copy(source: Array, target: Array) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@spliced
def _change(
    arrays: CrewArrays, units: Array, genome: Genome, shares: _Shares, period_count: int
) -> None:
    """Make one step."""
    totals: Totals = arrays.totals[0]
    if draw(totals) >= shares.move:
        turn_knob(arrays, genome.knobs, period_count)
        return
    kind = draw(totals) if totals.by_rank else 1.0
    if kind < shares.rank:
        change_rank(arrays, units, genome)
    elif kind < shares.rank + shares.lot:
        shift_lot(arrays, units, genome)
    else:
        move_units(arrays, units, genome)


@kernel
def _anneal(
    arrays: CrewArrays,
    units: Array,
    genome: Genome,
    kept: Array,
    ranking: Array,
    order: Array,
    steps: int,
    heat: float,
    shares: _Shares,
) -> None:
    """Decode the current genes in `kept`, and then make so many steps at one temperature."""
    totals: Totals = arrays.totals[0]
    energy = math.inf
    temperature = 0.0
    period_count = 1
    for step in range(steps + 1):
        _copy(kept[CURRENT], genome.genes)
        if step > 0:
            _change(arrays, units, genome, shares, period_count)
        _decode(arrays, units, genome, ranking, order)

        if totals.cost < totals.best_cost:
            totals.best_cost = totals.cost
            _copy(genome.genes, kept[BEST])
        # The Metropolis rule: a rise is accepted with the chance exp(-rise / temperature).
        if totals.energy <= energy - temperature * math.log(1 - draw(totals)):
            energy = totals.energy
            temperature = heat * totals.staffed
            period_count = totals.period + 1
            _copy(genome.genes, kept[CURRENT])


def _partners(workforce: Workforce, resource_count: int) -> Array:
    if not len(workforce.pairs):
        return np.zeros((0, 1), int)
    both_ways = np.vstack([workforce.pairs, workforce.pairs[:, ::-1]])
    partners = np.full((resource_count, np.bincount(both_ways[:, 0]).max()), NOBODY)
    for resource in range(resource_count):
        own = both_ways[both_ways[:, 0] == resource, 1]
        partners[resource, : len(own)] = own
    return partners


def _arrays_of(problem: Problem, seed: int, by_rank: bool) -> CrewArrays:
    workforce = problem.workforce
    assert workforce is not None
    periods = periods_of(workforce)
    resource_count = len(problem.resources)
    totals = zeros_of(Totals, 1)
    totals["speed_cap"] = workforce.speed_cap
    totals["by_rank"] = by_rank or not workforce.is_plain
    totals["has_outside"] = problem.is_outside.any()
    totals["best_cost"] = math.inf
    totals["random_state"] = random_state_for(seed)
    return CrewArrays(
        tasks=problem.tasks,
        modes=problem.modes,
        arcs=problem.arcs,
        resources=problem.resources,
        pauses=problem.pauses,
        setup_squares=problem.setups.squares,
        setup_rules=problem.setups.rules,
        travel=problem.travel,
        due_dates=problem.due_dates.copy(),
        periods=periods.periods,
        days=periods.days,
        team_ends=periods.team_ends,
        partners=_partners(workforce, resource_count),
        cells=workforce.cells,
        teams=workforce.teams,
        able=np.stack([workforce.may_run, workforce.may_set_up]),
        is_setter=workforce.is_setter,
        speeds=workforce.speeds,
        skill_of=workforce.skill_of,
        crew_sizes=workforce.crew_sizes,
        was_parallel=workforce.was_parallel,
        is_parallel=workforce.was_parallel.copy(),
        progress=zeros_of(Progress, len(problem)),
        machines=zeros_of(Machine, resource_count),
        ranking=np.zeros(resource_count, int),
        hands=zeros_of(Hand, workforce.worker_count),
        hand_queue=np.zeros(workforce.worker_count, int),
        last_posts=np.zeros(workforce.worker_count, int),
        totals=totals,
        posts=zeros_of(LoggedPost, 0),
    )


class Annealer:
    """One search, for one thread. It starts from `solution`, which must be in time order.

    Workers are placed by rank if that is asked for, or if the workforce is not plain.
    """

    def __init__(
        self, problem: Problem, solution: Solution, seed: int, by_rank: bool = False
    ) -> None:
        self._arrays = _arrays_of(problem, seed, by_rank)
        self._problem = problem
        self._order = np.zeros(len(problem), int)
        self.start_from(solution)

    def start_from(self, solution: Solution) -> float:
        """Forget all that was found, and begin with another solution. Gives its cost."""
        self._units = units_of(self._problem, solution)
        self._genome = genome_of(self._problem, self._arrays, self._units, solution)
        self._kept = np.vstack([self._genome.genes, self._genome.genes])
        self._ranking = np.argsort(self._genome.keys)
        self._arrays.totals["best_cost"] = math.inf
        self._run(self._arrays, steps=0)
        return self.cost

    @property
    def cost(self) -> float:
        """Of the best genome that was met."""
        return float(self._arrays.totals["best_cost"][0])

    @property
    def makespan(self) -> float:
        """Of the genome that was decoded last."""
        return float(self._arrays.totals["makespan"][0])

    @property
    def is_whole(self) -> bool:
        """Whether the roster was long enough for the genome that was decoded last."""
        return bool(self._arrays.totals["tasks_left"][0] == 0)

    def _run(
        self, arrays: CrewArrays, steps: int, heat: float = 0.0, shares: _Shares = _NO_STEPS
    ) -> None:
        _anneal(
            arrays,
            self._units,
            self._genome,
            self._kept,
            self._ranking,
            self._order,
            steps,
            heat,
            shares,
        )
        microseconds_per_step = 2 + 0.1 * len(arrays.tasks) * len(arrays.machines)
        stopwatch.count((20 + (steps + 1) * microseconds_per_step) * stopwatch.MICROSECOND)

    def search(self, elapsed: Callable[[], float], params: AnnealingParams) -> None:
        """Cool down geometrically, until `elapsed` reaches 1."""
        steps = 1 + TASK_VISITS_PER_CALL // len(self._order)
        shares = _Shares(params.move_share, params.rank_share, params.lot_share)
        if self._arrays.totals["by_rank"][0] and params.move_share:
            shares = shares._replace(move=MOVE_SHARE_BY_RANK)
        while (share := elapsed()) < 1:
            heat = params.hot * (params.cold / params.hot) ** share
            self._run(self._arrays, steps, heat, shares)

    def timetable(self) -> Timetable:
        """The best that was met, with who tends what. The search goes on from it."""
        arrays = self._arrays
        team_posts = TEAM_SIZE * CELL_SIZE
        most_changes = 3 * len(arrays.tasks) + 2 * len(arrays.pauses)
        most_changes += (1 + team_posts) * len(arrays.periods)
        most_tended = min(
            len(arrays.machines) * arrays.crew_sizes.max(initial=1), 2 * len(arrays.hands)
        )
        log = zeros_of(LoggedPost, most_changes * most_tended + team_posts)
        self._kept[CURRENT] = self._kept[BEST]
        self._run(arrays._replace(posts=log), steps=0)

        posts = [
            Post(post.worker, post.resource, post.start, post.end, TENDING_MODES[post.mode])
            for post in rows_of(LoggedPost, log[: arrays.totals["post_count"][0]])
        ]
        progress = arrays.progress
        times = np.column_stack([progress["setup_start"], progress["start"], progress["end"]])
        return timetable_of(progress["mode"].copy(), times, posts)


def best_ranked(problem: Problem, solutions: Iterable[Solution]) -> Solution:
    """The best of the solutions when workers are placed by rank, with its cost then.

    Each is tried in its own order, and in the order of its earliest starts, of its latest starts,
    and of the means of the two.
    """
    searcher = Searcher(problem)
    candidates = []
    for solution in solutions:
        own_order = ordered_by(problem, ranks_in(solution), fixed_tasks_in(problem, solution))
        candidates.append(solution._replace(order=own_order))
        candidates += [searcher.in_time_order(solution, lean) for lean in (0.0, 0.5, 1.0)]
    annealer = Annealer(problem, candidates[0], seed=0, by_rank=True)
    costs = [annealer.start_from(candidate) for candidate in candidates]
    best = int(np.argmin(costs))
    return candidates[best]._replace(cost=costs[best])


def annealed(
    problem: Problem, start: Solution, budget: Budget, params: AnnealingParams
) -> Annealer:
    """Search on each core, and give the search that found the best."""
    assert problem.workforce is not None
    if problem.workforce.is_plain:
        start = Searcher(problem).in_time_order(start)
    else:
        start = best_ranked(problem, [start])
    searches = {0: Annealer(problem, start, budget.seed)}  # This may compile, which is not counted.
    began = stopwatch.now()

    def elapsed() -> float:
        return 1.0 if budget.stop() else (stopwatch.now() - began) / budget.seconds

    def search(thread: int) -> None:
        searches[thread] = Annealer(problem, start, budget.seed * 100 + thread)
        searches[thread].search(elapsed, params)

    def best() -> Annealer:
        return min(list(searches.values()), key=lambda annealer: annealer.cost)

    def progress() -> tuple[float, str]:
        cost = best().cost
        is_makespan = cost < 1e6  # Otherwise it holds the price of tardiness or of unfinished work.
        return elapsed(), f"makespan {cost:,.0f}" if is_makespan else ""

    budget.on_every_core(search, progress)
    return best()
