"""A sublot with its place in its lot, and the job id that names it."""

import re
from typing import NamedTuple

from twin.plant.setups import StepKey
from twin.state.model import Lot, Sublot
from twin.state.schedule import sublot_job_id

_JOB = re.compile(r"(.*)/([1-9]\d{0,8})\.([1-9]\d{0,8})(?:\+([1-9]\d{0,8}))?", re.DOTALL)


class SublotJob(NamedTuple):
    """A sublot with its place: `step` and `number` count from 1."""

    lot: Lot
    step: int
    number: int

    @property
    def sublot(self) -> Sublot:
        return self.lot.steps[self.step - 1][self.number - 1]

    @property
    def id(self) -> str:
        return sublot_job_id(self.lot.order, self.step, self.number, self.lot.serial)

    @property
    def step_key(self) -> StepKey:
        return self.lot.product, self.step

    def feeders(self) -> list["SublotJob"]:
        """The sublots of the step before that hold its pieces."""
        if self.step == 1:
            return []
        size, before = self.lot.sizes[self.step - 1], self.lot.sizes[self.step - 2]
        last = min(self.number * size, self.lot.quantity) - 1
        numbers = range((self.number - 1) * size // before, last // before + 1)
        return [SublotJob(self.lot, self.step - 1, number + 1) for number in numbers]

    def siblings(self) -> list["SublotJob"]:
        """Every sublot of its step."""
        return [
            SublotJob(self.lot, self.step, n + 1) for n in range(len(self.lot.steps[self.step - 1]))
        ]


class JobParts(NamedTuple):
    """What a sublot's job id says."""

    order: str
    lot: int
    step: int
    sublot: int


def parse_job(job: str) -> JobParts | None:
    """The order, lot, step and sublot in a job's id."""
    match = _JOB.fullmatch(job)
    return JobParts(match[1], int(match[4] or 0), int(match[2]), int(match[3])) if match else None
