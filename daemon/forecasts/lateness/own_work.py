"""How long an order would take with the plant to itself.

The order is taken as a flow line. Any one step cannot begin until the first job has come through
the steps before it, then needs its time for all the pieces, and after that the last job has still
to pass the steps that follow. The longest such sum is the estimate. Where workers carry the pieces,
the rate of the strongest crew is a second limit.

Setups, travel and waiting for others are left out, so the estimate errs on the short side.
"""

from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

from daemon.flows.lookup import flow_of
from daemon.forecasts.lateness.staffing import Staffing
from twin.flows.queued import actions, lots
from twin.plant.model import Plant
from twin.plant.routings import Step
from twin.state.model import Order, State


class StepLeft(NamedTuple):
    """What an order has left to do in one step."""

    stations: list[str]
    pieces: float
    minutes: float
    """Until all the pieces are through it and can go on."""
    job_minutes: float
    """The same for one job: a sublot, or a carried piece."""
    is_spread: bool
    """Whether `minutes` counts on all the stations at once, and not on the fastest alone."""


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
        self._state = state
        self._staffing = staffing
        self._estimates = flow_of(plant).estimates
        self._pace_by_product: dict[str, float] = {}
        self._rate_by_product: dict[str, float] = {}

    def steps(self, order: Order) -> list[StepLeft]:
        """The steps that some of the order's pieces have yet to pass."""
        product = order.terms.product
        pace = self._best_pace(product)
        steps = []
        for number, step in enumerate(self._plant.routings.get(product, ()), 1):
            pieces = order.to_release + self._pieces_under_way[order.id, number]
            if pieces > 0:
                steps.append(self._step_left(step, pieces, pace))
        return steps

    def _step_left(self, step: Step, pieces: float, pace: float) -> StepLeft:
        plant = self._plant
        piece_minutes = [plant.duration(step.key, station) * pace for station in step.stations]
        fastest = min(piece_minutes)
        job_size = self._estimates.job_size(step, pieces)
        job_minutes = job_size * fastest

        is_spread = self._estimates.may_spread(plant) and fastest > 0 and pieces > job_size
        if is_spread:
            pieces_a_minute = sum(1 / minutes for minutes in piece_minutes)
            all_minutes = max(pieces / pieces_a_minute, job_minutes)
        else:
            all_minutes = pieces * fastest
        lag = plant.lag(step.key)
        return StepLeft(
            stations=list(step.stations),
            pieces=pieces,
            minutes=all_minutes + lag,
            job_minutes=job_minutes + lag,
            is_spread=is_spread,
        )

    def minutes(self, order: Order, steps: list[StepLeft]) -> float:
        """The least working time in which the order can get through its `steps`."""
        minutes = 0.0
        for index, step in enumerate(steps):
            after = sum(later.job_minutes for later in steps[index + 1 :])
            minutes = max(minutes, lead_minutes(steps, index) + step.minutes + after)
        if rate := self._best_rate(order.terms.product):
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
        """By order and step, the released pieces that have yet to pass it."""
        plant = self._plant
        state = self._state
        pieces: dict[tuple[str, int], float] = defaultdict(float)
        # A carried piece that is being worked on counts as through that step.
        for piece in state.jobs.values():
            first = piece.step + 1 if piece.phase == "working" else piece.step
            last = len(plant.routings.get(piece.product, ()))
            for number in range(first, last + 1):
                pieces[piece.order, number] += 1

        for lot in state.lots.values():
            for number, sublots in enumerate(lot.steps, 1):
                left = sum(sublot.left for sublot in sublots if sublot.phase != "done")
                pieces[lot.order, number] += left

        # Of a sublot at a station, the share that should be done by now is taken off.
        for station in state.stations:
            job = lots.current_job(plant, state, station)
            if job is None:
                continue
            if expected := actions.expected_minutes(plant, job, station):
                share_done = 1 - actions.minutes_left(plant, state, job) / expected
                pieces[job.lot.order, job.step] -= share_done * job.sublot.left
        return pieces
