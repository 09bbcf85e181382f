"""A schedule in the form that results give it."""

from msgspec import UNSET

from floortwin.scenario import DECIMALS, Scenario
from planners.queued.quality import merit, workloads
from twin.floor.finishes import schedule_finish
from twin.floor.shifts import crew, horizon
from twin.results.schedules import OperationRow, ScheduleResult, TendingRow
from twin.state.schedule import Operation, Schedule, Tending

SHIFT_END_TOLERANCE = 1e-5
"""In minutes. Tending that starts this close to a shift's end belongs to the next shift."""


def schedule_result(scenario: Scenario, schedule: Schedule) -> ScheduleResult:
    """Work out a schedule's figures, and give its times as minutes from the scenario's start."""
    plant, state = scenario
    station_loads = workloads(plant, state, schedule).values()
    operations = [_operation_row(scenario, operation) for operation in schedule.operations]
    operations.sort(key=lambda row: (row.start, row.end))
    result = ScheduleResult(
        makespan=scenario.minutes_to(max(schedule_finish(plant, state, schedule), state.now)),
        total_workload=round(sum(station_loads), DECIMALS),
        max_workload=round(max(station_loads), DECIMALS),
        weighted_tardiness=merit(plant, state, schedule).tardiness,
        operations=operations,
    )
    if plant.crewed:
        result.tending = _tending_rows(scenario, schedule.tending)
    return result


def _operation_row(scenario: Scenario, operation: Operation) -> OperationRow:
    plant, state = scenario
    product = state.orders[operation.order].terms.product
    name = plant.step(product, operation.step, operation.order).operation(operation.station)
    setup_start = operation.setup_start
    return OperationRow(
        order=operation.order,
        step=operation.step,
        sublot=operation.sublot,
        quantity=operation.quantity,
        station=operation.station,
        setup_start=None if setup_start is None else scenario.minutes_to(setup_start),
        start=scenario.minutes_to(operation.start),
        end=scenario.minutes_to(operation.end),
        lot=operation.lot or UNSET,
        operation=name or UNSET,
    )


def _tending_rows(scenario: Scenario, tending: list[Tending]) -> list[TendingRow]:
    plant, state = scenario
    crews = [(shift, set(crew(plant, state, shift))) for shift in horizon(plant, state)]

    def shift_of(row: Tending) -> str | None:
        """The worker's first shift that has not ended when the row starts."""
        for shift, workers in crews:
            if row.start < shift.end - SHIFT_END_TOLERANCE and row.worker in workers:
                return shift.id
        return None

    return [
        TendingRow(
            worker=row.worker,
            station=row.station,
            start=scenario.minutes_to(row.start),
            end=scenario.minutes_to(row.end),
            mode=row.mode,
            shift=shift_of(row),
        )
        for row in tending
    ]
