"""The result of `simulate`. Its times are minutes from its `start`."""

from msgspec import UNSET, Struct, UnsetType

from twin.results.schedules import OperationRow, TendingRow


class SimulatedOrder(Struct, kw_only=True):
    """When an order is finished. A finish that lies beyond the simulated time is null."""

    finish_p50: float | None
    finish_p90: float | None
    on_time: float
    """The share of the runs that meet its due time, or without one, that finish it."""


class SimulationResult(Struct, kw_only=True):
    """What one run of the twin did, or the means of several runs."""

    dispatch: str
    plan: str
    """The method that made the plan which the runs follow."""
    scatter: float
    start: str
    """In RFC 3339."""
    runs: int
    finished: float
    """Pieces; a whole number unless `--runs` was given. So is `unfinished`."""
    unfinished: float
    earned_minutes: float
    makespan: float
    waiting_percent: float
    bottleneck: str | None
    """The busiest station."""
    utilisation: dict[str, float]
    """In percent, by station."""
    orders: dict[str, SimulatedOrder]

    # One run of a queued plant adds the schedule that came about.
    total_workload: float | UnsetType = UNSET
    max_workload: float | UnsetType = UNSET
    weighted_tardiness: float | UnsetType = UNSET
    operations: list[OperationRow] | UnsetType = UNSET
    tending: list[TendingRow] | UnsetType = UNSET

    makespan_p90: float | UnsetType = UNSET
    """Only with `--runs`."""
    before: "SimulationResult | UnsetType" = UNSET
    """With what-if changes: the result without them."""
