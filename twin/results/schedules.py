"""The results of `solve`. Their times are minutes from the result's `start`."""

from msgspec import UNSET, Struct, UnsetType

from twin.state.schedule import TendingMode

OBJECTIVES = ("makespan", "total_workload", "max_workload")
"""What the points of a front trade against one another."""


class OperationRow(Struct, kw_only=True):
    """One sublot on its station. The step has the routing's number, and sublots count from 1."""

    order: str
    step: int
    sublot: int
    quantity: int
    station: str
    setup_start: float | None
    """None where no setup is due."""
    start: float
    end: float
    lot: int | UnsetType = UNSET
    """Only for a make-up lot, whose jobs end in `+1`, `+2` and so on."""
    operation: str | UnsetType = UNSET
    """The step's name, if the routing gives one."""


class TendingRow(Struct, kw_only=True):
    """A stretch of time in which one worker tends one station."""

    worker: str
    station: str
    start: float
    end: float
    mode: TendingMode
    shift: str | None


class ScheduleResult(Struct, kw_only=True):
    """A schedule with its figures. The workloads count processing minutes only."""

    makespan: float
    total_workload: float
    max_workload: float
    weighted_tardiness: float
    operations: list[OperationRow]
    """In the order of their starts."""
    tending: list[TendingRow] | UnsetType = UNSET
    """Only for a plant with a roster."""

    @property
    def objectives(self) -> tuple[float, float, float]:
        """The values of `OBJECTIVES`."""
        return self.makespan, self.total_workload, self.max_workload


class SolveHeader(Struct, kw_only=True):
    """What was solved, and how."""

    plant: str
    method: str
    sublots: str
    """The sublot rule."""
    start: str
    """In RFC 3339."""
    timezone: str
    dated: bool
    """False for a benchmark file, whose times belong to no calendar."""
    stations: list[str]


class Bracket(Struct, kw_only=True):
    """The makespans of a crewed plant's station sequences under two other staffings."""

    without_workers: float
    """If no station ever waited for a worker."""
    without_parallel: float | None
    """If each worker tended one station at a time. None if the roster is too short for that."""


class SolveResult(SolveHeader, kw_only=True):
    """The best schedule that was found, and what is known of its quality."""

    makespan: float
    total_workload: float
    max_workload: float
    weighted_tardiness: float
    operations: list[OperationRow]
    tending: list[TendingRow] | UnsetType = UNSET
    lower_bound: float
    """No schedule has a shorter makespan."""
    optimal: bool
    unplanned: dict[str, str]
    """For each order that is not wholly scheduled, the reason."""
    bracket: Bracket | UnsetType = UNSET

    @property
    def schedule(self) -> ScheduleResult:
        """The schedule alone, in the form that a point of a front has."""
        fields = {name: getattr(self, name) for name in ScheduleResult.__struct_fields__}
        return ScheduleResult(**fields)


class FrontResult(SolveHeader, kw_only=True):
    """Schedules of which none is better than another in makespan and in both workloads."""

    front: list[ScheduleResult]
