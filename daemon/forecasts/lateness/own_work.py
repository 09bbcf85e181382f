"""How long an order would take with the plant to itself.

The order is taken as a flow line. Any one step cannot begin until the first job has come through
the steps before it, then needs its time for all the pieces, and after that the last job has still
to pass the steps that follow. The longest such sum is the estimate. Where workers carry the pieces,
the rate of the strongest crew is a second limit.

A step's own setup counts. Changeovers, travel and waiting for others are left out, so the estimate
errs on the short side. Waits and subcontractors take calendar time, and are kept apart from work.
"""

from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

from daemon.flows.lookup import flow_of
from daemon.forecasts.lateness.staffing import Staffing
from twin.flows.queued import actions, lots
from twin.flows.queued.expectation import as_expected
from twin.plant.model import Plant
from twin.plant.routings import Step, pieces_to_start
from twin.state.model import Order, State


class StepLeft(NamedTuple):
    """What an order has left to do in one step."""

    step: Step
    pieces: float
    minutes: float
    """The work until all the pieces are through it. There is none at a subcontractor."""
    job_minutes: float
    """The same for one job: a sublot, or a carried piece."""
    is_spread: bool
    """Whether `minutes` counts on all the stations at once, and not on the fastest alone."""
    away_minutes: float
    """The calendar time at a subcontractor, if no station of the plant can do the step."""
    wait_minutes: float
    """The calendar time after it."""


def lead_minutes(steps: list[StepLeft], index: int) -> float:
    """How long the first pieces take to reach a step.

    An earlier step with fewer pieces left does not count, because some are already through it.
    """
    pieces = steps[index].pieces
    return sum(earlier.job_minutes for earlier in steps[:index] if earlier.pieces >= pieces)


class OwnWork:
    """Estimates the work that the orders of one floor have left."""

    def __init__(self, plant: Plant, state: State, staffing: Staffing) -> None:
        self._plant = plant
        self._state = as_expected(plant, state)
        self._staffing = staffing
        self._estimates = flow_of(plant).estimates
        self._pace_by_product: dict[str, float] = {}
        self._rate_by_product: dict[str, float] = {}

    def steps(self, order: Order) -> list[StepLeft]:
        """The steps that some of the order's pieces have yet to pass."""
        product = self._plant.routing_name(order.terms.product, order.id)
        routing = self._plant.routings.get(product, ())
        pace = self._best_pace(product)
        unreleased = self._state.orders[order.id].to_release
        steps = []
        for index, step in enumerate(routing):
            pieces = self._pieces_under_way[order.id, step.number]
            pieces += pieces_to_start(routing[index:], unreleased)
            if pieces > 0:
                steps.append(self._step_left(order, step, pieces, pace))
        return steps

    def _step_left(self, order: Order, step: Step, pieces: float, pace: float) -> StepLeft:
        plant = self._plant
        job_size = self._estimates.job_size(step, pieces)
        wait = min(plant.lag(step.key, name) for name in step.stations)
        own = [name for name in step.stations if name not in plant.outside]
        if not own:
            away = min(plant.duration(step.key, name, job_size) for name in step.stations)
            return StepLeft(step, pieces, 0.0, 0.0, False, away_minutes=away, wait_minutes=wait)

        job_minutes = [plant.duration(step.key, name, job_size) * pace for name in own]
        fastest = min(job_minutes)
        jobs = pieces / job_size
        is_spread = self._estimates.may_spread(plant) and fastest > 0 and jobs > 1
        if is_spread:
            jobs_a_minute = sum(1 / minutes for minutes in job_minutes)
            all_minutes = max(jobs / jobs_a_minute, fastest)
        else:
            all_minutes = jobs * fastest
        setup = min(self._setup_minutes(order, step, name) for name in own)
        return StepLeft(
            step=step,
            pieces=pieces,
            minutes=setup + all_minutes,
            job_minutes=fastest,
            is_spread=is_spread,
            away_minutes=0.0,
            wait_minutes=wait,
        )

    def _setup_minutes(self, order: Order, step: Step, station: str) -> float:
        """The step's own setup, unless the station has had it. A carried piece has none."""
        key = (order.terms.product, step.number, order.id)
        if not self._plant.queued or self._state.station(station).setup_key == key:
            return 0.0
        return self._plant.setup(station, None, key)

    def minutes(self, order: Order, steps: list[StepLeft]) -> float:
        """The least working time in which the order can get through its `steps`."""
        minutes = 0.0
        for index, step in enumerate(steps):
            after = sum(later.job_minutes for later in steps[index + 1 :])
            minutes = max(minutes, lead_minutes(steps, index) + step.minutes + after)
        if rate := self._best_rate(self._plant.routing_name(order.terms.product, order.id)):
            minutes = max(minutes, order.to_release / rate)
        return minutes

    def _best_pace(self, product: str) -> float:
        """The pace of the fastest worker who can work on the product."""
        if product not in self._pace_by_product:
            paces = (
                self._estimates.pace(self._plant, worker, product)
                for worker in self._staffing.able(product)
            )
            self._pace_by_product[product] = min(paces, default=1.0)
        return self._pace_by_product[product]

    def _best_rate(self, product: str) -> float:
        """The pieces a minute that the strongest of the coming crews could carry."""
        if product not in self._rate_by_product:
            rates = {
                worker: self._estimates.carrying_rate(self._plant, worker, product)
                for worker in self._staffing.able(product)
            }
            crews = {staffed.crew for staffed in self._staffing.shifts}
            crew_rates = (sum(rates.get(worker, 0.0) for worker in crew) for crew in crews)
            self._rate_by_product[product] = max(crew_rates, default=0.0)
        return self._rate_by_product[product]

    @cached_property
    def _pieces_under_way(self) -> dict[tuple[str, int], float]:
        """By order and step number, the released pieces that have yet to pass it."""
        plant = self._plant
        state = self._state
        pieces: dict[tuple[str, int], float] = defaultdict(float)
        # A carried piece that is being worked on counts as through that step. So does what is away.
        for piece in state.jobs.values():
            first = piece.step + 1 if piece.phase in ("working", "away") else piece.step
            for step in plant.routing(piece.product, piece.order):
                if step.number >= first:
                    pieces[piece.order, step.number] += 1

        for lot in state.lots.values():
            for position, sublots in enumerate(lot.steps, 1):
                here = (sublot for sublot in sublots if sublot.phase != "done" and not sublot.away)
                pieces[lot.order, lot.number_at(position)] += sum(sublot.left for sublot in here)

        # Of a sublot at a station, the share that should be done by now is taken off.
        for station in state.stations:
            job = lots.current_job(plant, state, station)
            if job is None:
                continue
            if expected := actions.expected_minutes(plant, job, station):
                share_done = 1 - actions.minutes_left(plant, state, job) / expected
                pieces[job.lot.order, job.step] -= share_done * job.sublot.left
        return pieces
