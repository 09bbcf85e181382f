"""A sublot with its place in its lot, and the job id that names it."""

import re
from functools import lru_cache
from typing import NamedTuple

from twin.plant.routings import StepKey
from twin.state.model import Lot, State, Sublot, lot_key
from twin.state.schedule import sublot_job_id

_NUMBER = r"([1-9]\d{0,8})"
_JOB_ID = re.compile(rf"(.*)/{_NUMBER}\.{_NUMBER}(?:\+{_NUMBER})?", re.DOTALL)
"""The order, step, sublot and, unless it is the first, lot. See `sublot_job_id`."""


class SublotJob(NamedTuple):
    """A sublot with its place in its lot: the `position` of its step and its `number`, from 1."""

    lot: Lot
    position: int
    number: int

    @property
    def step(self) -> int:
        """The number of its step in the routings table."""
        numbers = self.lot.numbers  # As `Lot.number_at`, which is asked too often to be called.
        return numbers[self.position - 1] if numbers else self.position

    @property
    def is_last_step(self) -> bool:
        return self.position == len(self.lot.steps)

    @property
    def sublot(self) -> Sublot:
        return self.lot.steps[self.position - 1][self.number - 1]

    @property
    def id(self) -> str:
        return sublot_job_id(self.lot.order, self.step, self.number, self.lot.serial)

    @property
    def step_key(self) -> StepKey:
        return self.lot.product, self.step, self.lot.order

    def feeders(self) -> list["SublotJob"]:
        """The sublots of the step before that have its pieces."""
        if self.position == 1:
            return []
        return self._sharing_pieces(self.position - 1)

    def takers(self) -> list["SublotJob"]:
        """The sublots of the next step that get its pieces."""
        if self.is_last_step:
            return []
        return self._sharing_pieces(self.position + 1)

    def _sharing_pieces(self, position: int) -> list["SublotJob"]:
        size = self.lot.sizes[self.position - 1]
        other_size = self.lot.sizes[position - 1]
        # Pieces and indexes count from 0.
        first_piece = (self.number - 1) * size
        last_piece = min(self.number * size, self.lot.quantity) - 1
        indexes = range(first_piece // other_size, last_piece // other_size + 1)
        return [SublotJob(self.lot, position, index + 1) for index in indexes]

    def siblings(self) -> list["SublotJob"]:
        """Every sublot of its step, itself included."""
        count = len(self.lot.steps[self.position - 1])
        return [SublotJob(self.lot, self.position, number) for number in range(1, count + 1)]


def job_in(lot: Lot, step: int, number: int) -> SublotJob | None:
    """A sublot by the number that the routings table gives its step; None if there is none."""
    position = lot.position_of(step)
    if not position or number > len(lot.steps[position - 1]):
        return None
    return SublotJob(lot, position, number)


def jobs_at(lot: Lot, position: int) -> list[SublotJob]:
    """Every sublot of the lot's first, second or later step."""
    return SublotJob(lot, position, 1).siblings()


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


def kept_job(state: State, job_id: str) -> SublotJob | None:
    """The sublot of this id, in a lot on the floor or in a closed one that its order keeps."""
    parts = parse_job(job_id)
    if parts is None or parts.order not in state.orders:
        return None
    closed = (lot for lot in state.orders[parts.order].closed_lots if lot.serial == parts.lot)
    lot = state.lots.get(lot_key(parts.order, parts.lot)) or next(closed, None)
    return None if lot is None else job_in(lot, parts.step, parts.sublot)
