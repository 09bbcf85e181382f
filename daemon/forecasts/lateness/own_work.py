"""How long an order would take with the plant to itself."""

from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

from daemon.flows.lookup import flow_of
from daemon.forecasts.lateness.staffing import Staffing
from twin.flows.queued import actions, lots
from twin.plant.model import Plant
from twin.state.model import Order, State


class StepLeft(NamedTuple):
    """What an order has left to do in one step."""

    stations: list[str]
    pieces: float
    minutes: float
    """For all the pieces."""
    batch_minutes: float
    """For one sublot, or one carried piece."""
    is_spread: bool
    """Whether `minutes` counts on all the stations at once, and not on the fastest alone."""


def lead_minutes(steps: list[StepLeft], index: int) -> float:
    """How long the first pieces take to reach a step."""
    pieces = steps[index].pieces
    return sum(each.batch_minutes for each in steps[:index] if each.pieces >= pieces)


class OwnWork:
    """Estimates that err on the short side: they leave out setups and waiting."""

    def __init__(self, plant: Plant, state: State, staffing: Staffing) -> None:
        self.plant, self.state, self.staffing = plant, state, staffing
        self._estimates = flow_of(plant).estimates
        self._paces: dict[str, float] = {}
        self._rates: dict[str, float] = {}

    def steps(self, order: Order) -> list[StepLeft]:
        plant, product = self.plant, order.terms.product
        pace = self._best_pace(product)
        may_spread = self._estimates.may_spread(plant)
        steps = []
        for number, step in enumerate(plant.routings.get(product, ()), 1):
            pieces = order.to_release + self._pieces_under_way[order.id, number]
            if pieces <= 0:
                continue
            durations = [plant.duration(step.key, name) for name in step.stations]
            fastest = min(durations) * pace
            batch = self._estimates.job_size(step, pieces)
            minutes = pieces * fastest
            is_spread = may_spread and fastest > 0 and pieces > batch
            if is_spread:
                rate = sum(1 / (each * pace) for each in durations)
                minutes = max(pieces / rate, batch * fastest)
            steps.append(StepLeft(list(step.stations), pieces, minutes, batch * fastest, is_spread))
        return steps

    def minutes(self, order: Order, steps: list[StepLeft]) -> float:
        """The working time that its slowest step sets, or in a carried plant its workers."""
        minutes = 0.0
        for index, step in enumerate(steps):
            after = sum(later.batch_minutes for later in steps[index + 1 :])
            minutes = max(minutes, lead_minutes(steps, index) + step.minutes + after)
        if rate := self._best_rate(order.terms.product):
            minutes = max(minutes, order.to_release / rate)
        return minutes

    def _best_pace(self, product: str) -> float:
        if product not in self._paces:
            able = self.staffing.able(product)
            paces = (self._estimates.pace(self.plant, name, product) for name in able)
            self._paces[product] = min(paces, default=1.0)
        return self._paces[product]

    def _best_rate(self, product: str) -> float:
        """The pieces a minute that the strongest of the coming crews could carry."""
        if product not in self._rates:
            rates = {
                name: self._estimates.carrying_rate(self.plant, name, product)
                for name in self.staffing.able(product)
            }
            crews = {names for _, names in self.staffing.crews}
            totals = (sum(rates.get(name, 0.0) for name in names) for names in crews)
            self._rates[product] = max(totals, default=0.0)
        return self._rates[product]

    @cached_property
    def _pieces_under_way(self) -> dict[tuple[str, int], float]:
        """By order and step, the released pieces that have yet to pass it."""
        plant, state = self.plant, self.state
        pieces: dict[tuple[str, int], float] = defaultdict(float)
        for job in state.jobs.values():
            first = job.step + 1 if job.phase == "working" else job.step
            for number in range(first, len(plant.routings.get(job.product, ())) + 1):
                pieces[job.order, number] += 1
        for lot in state.lots.values():
            for number, sublots in enumerate(lot.steps, 1):
                waiting = (each.left for each in sublots if each.phase != "done")
                pieces[lot.order, number] += sum(waiting)
        for name in state.stations:
            work = lots.current_job(plant, state, name)
            if work and (whole := actions.expected_minutes(plant, work, name)):
                share_done = 1 - actions.minutes_left(plant, state, work) / whole
                pieces[work.lot.order, work.step] -= share_done * work.sublot.left
        return pieces
