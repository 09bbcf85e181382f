"""Replies about the future: forecasts, what-ifs, and the learned values that they rest on."""

from msgspec import UNSET, Struct, UnsetType

from twin.protocol.replies.base import Reply, Timestamp

LATE_BELOW = 0.5
"""With a smaller chance of its due time, an order counts as late."""


class OrderProspect(Struct):
    """When an order will be finished. Only the forecast in `status` has the last three fields."""

    finish_p50: Timestamp | None
    """Half of the runs finish it by then; null if they do not finish it."""
    finish_p90: Timestamp | None
    """Nine runs in ten finish it by then."""
    on_time: float
    """The chance of its due time, from 0 to 1. With no due time, the chance of finishing."""
    why: str | UnsetType = UNSET
    """If its due time is in doubt: the likeliest cause."""
    late: bool | UnsetType = UNSET
    """If its due time is in doubt: whether it is expected to be missed."""
    waits: str | UnsetType = UNSET
    """For a rush order in a carried plant: why it is not next."""


class ForecastReply(Reply):
    """What runs of the twin say. The plant's figures are means over the runs."""

    at: Timestamp | None
    """The time from which the runs start."""
    runs: int
    finished: float
    """Good pieces."""
    earned_minutes: float
    """The standard time of those pieces."""
    end: Timestamp | None
    waiting_percent: float
    bottleneck: str | None
    """The busiest station."""
    utilisation: dict[str, float]
    """Percent, by station."""
    orders: dict[str, OrderProspect]


class WhatIfReply(Reply):
    """The forecast without some changes, and with them."""

    before: ForecastReply
    after: ForecastReply


class LearnedSkill(Struct):
    """A worker's measured skill for a product, in percent."""

    worker: str
    product: str
    percent: float
    table: float
    """What the skills table says."""
    samples: int


class LearnedTime(Struct):
    """The measured times of a step at a station, in the terms of the routings table.

    So they are standard times, before the station's efficiency. `minutes` are for one piece.
    """

    product: str
    step: int
    station: str
    minutes: float
    table: float
    """What the routings table says."""
    samples: int
    outliers: int
    """Measurements that were too far from the rest."""
    order: str | UnsetType = UNSET
    """The order whose own routing has the step."""
    fixed_minutes: float | UnsetType = UNSET
    table_fixed: float | UnsetType = UNSET
    setup_minutes: float | UnsetType = UNSET
    table_setup: float | UnsetType = UNSET
    setup_samples: int | UnsetType = UNSET


class LearnedReply(Reply):
    """What has been learned, beside what the tables say."""

    skills: list[LearnedSkill]
    routings: list[LearnedTime]
