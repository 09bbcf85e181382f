"""A sublot with its place in its lot, and the job id that names it."""

import re
from functools import lru_cache
from typing import NamedTuple

from twin.plant.setups import StepKey
from twin.state.model import Lot, Sublot
from twin.state.schedule import sublot_job_id

_NUMBER = r"([1-9]\d{0,8})"
_JOB_ID = re.compile(rf"(.*)/{_NUMBER}\.{_NUMBER}(?:\+{_NUMBER})?", re.DOTALL)
"""The order, step, sublot and, unless it is the first, lot. See `sublot_job_id`."""


class SublotJob(NamedTuple):
    """A sublot with its place in its lot: `step` and `number` count from 1."""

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
        """The sublots of the step before that have its pieces."""
        if self.step == 1:
            return []
        size = self.lot.sizes[self.step - 1]
        feeder_size = self.lot.sizes[self.step - 2]
        # Pieces and indexes count from 0.
        first_piece = (self.number - 1) * size
        last_piece = min(self.number * size, self.lot.quantity) - 1
        indexes = range(first_piece // feeder_size, last_piece // feeder_size + 1)
        return [SublotJob(self.lot, self.step - 1, index + 1) for index in indexes]

    def siblings(self) -> list["SublotJob"]:
        """Every sublot of its step, itself included."""
        count = len(self.lot.steps[self.step - 1])
        return [SublotJob(self.lot, self.step, number) for number in range(1, count + 1)]


class JobParts(NamedTuple):
    """What a sublot's job id says."""

    order: str
    lot: int
    step: int
    sublot: int


@lru_cache(maxsize=1024)  # Several events in a row name the same job.
def parse_job(job: str) -> JobParts | None:
    """Take a sublot's job id apart. None if the text is no such id."""
    match = _JOB_ID.fullmatch(job)
    if match is None:
        return None
    order, step, sublot, lot = match.groups(default="0")
    return JobParts(order, int(lot), int(step), int(sublot))
