"""A schedule that was solved before, run in the twin by each operation's rank on its station."""

from os import PathLike
from pathlib import Path
from typing import Any

from adapters.files.schedules import read_schedule
from floortwin.api.solving import in_mode
from floortwin.scenario import PlantSource, Scenario, Start, load_scenario
from planners.queued.dispatch.following import FollowSchedule
from twin.checker.faults import find_gaps
from twin.errors import InputError, InputProblem, bad_input
from twin.flows.queued.recording import recorded_run
from twin.state.plan import Plan
from twin.state.schedule import Schedule

ScheduleSource = str | PathLike[str] | dict[str, Any]


def scheduled_outset(
    plant: PlantSource, source: ScheduleSource, point: int | None, start: Start
) -> Scenario:
    """The floor with that schedule in force, if it fits the plant and its ranks can be kept."""
    written = read_schedule(source if isinstance(source, dict) else Path(source), point)
    plant, state = load_scenario(plant, start or written.start)
    if not plant.queued:
        raise bad_input("--schedule", f"{plant.name} is a carried plant", "Leave it out")
    for name in written.unplanned.keys() & state.orders.keys():
        state.orders[name].status = "held"
    schedule, plant = written.schedule(state.now), in_mode(plant, "free")
    operations = [each for each in schedule.operations if each.order not in written.unplanned]
    state.plan = Plan(
        method="replay", schedule=(schedule := Schedule(operations, schedule.tending))
    )
    gaps = find_gaps(plant, state, schedule)
    gaps += [
        f"{r.worker} or {r.station} is unknown"
        for r in schedule.tending
        if r.worker not in plant.workers or r.station not in plant.work_stations
    ]
    if gaps:
        raise InputError(
            *(InputProblem("--schedule", gap, "Solve this plant again") for gap in gaps[:20])
        )
    if not plant.crewed and len(
        recorded_run(plant, state, FollowSchedule(by_rank=True))[1].operations
    ) < len(operations):
        raise bad_input(
            "--schedule",
            "its stations wait for one another in a circle",
            "Correct the order of its starts",
        )
    return Scenario(plant, state)
