"""The resources of a floor: one for each work station, with its calendar, setups and travel."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from planners.compute.records import Array, zeros_of
from planners.queued.formulation.calendars import Calendars
from planners.queued.formulation.families import families_at
from planners.queued.problem.calendars import packed_calendars
from planners.queued.problem.model import Mode
from planners.queued.problem.precedence import NO_TRAVEL
from planners.queued.problem.resources import UNLIMITED, Resource
from planners.queued.problem.setups import SetupTimes, packed_setups
from twin.flows.queued import actions, lots
from twin.plant.model import Plant
from twin.plant.routings import StepKey
from twin.state.model import State


class Resources(NamedTuple):
    """The parts of a problem that describe its resources, and the family of each mode."""

    rows: Array
    pauses: Array
    setups: SetupTimes
    travel: Array
    families: list[int]


def resources_of(
    plant: Plant,
    state: State,
    modes: Sequence[Mode],
    mode_steps: Sequence[StepKey],
    calendars: Calendars,
) -> Resources:
    """The resources, as far as these modes use them."""
    stations = plant.work_stations
    steps_at: list[list[StepKey]] = [[] for _ in stations]
    for mode, step in zip(modes, mode_steps, strict=True):
        steps_at[mode.resource].append(step)
    families = [
        families_at(plant, name, state.station(name).setup_key, steps)
        for name, steps in zip(stations, steps_at, strict=True)
    ]

    rows = zeros_of(Resource, len(stations))
    rows["capacity"] = [UNLIMITED if name in plant.outside else 1 for name in stations]
    rows["busy_for"] = [_busy_for(plant, state, name) for name in stations]
    rows["family"] = [own.present for own in families]
    return Resources(
        rows=rows,
        pauses=packed_calendars(calendars.working, rows, calendars.staffed),
        setups=packed_setups([own.table for own in families], rows),
        travel=_travel(plant),
        families=[
            families[mode.resource].numbers.get(step, 0)
            for mode, step in zip(modes, mode_steps, strict=True)
        ],
    )


def _busy_for(plant: Plant, state: State, station: str) -> float:
    """The station's work that is no task: a setup under way, or a sublot of an order on hold."""
    if station in plant.outside:
        return 0.0
    setup = state.station(station).setup
    minutes = max(setup - actions.spent(plant, state, station, state.now), 0.0)
    current = lots.current_job(plant, state, station)
    if current is not None and state.orders[current.lot.order].status != "open":
        minutes += actions.minutes_left(plant, state, current)
    return minutes


def _travel(plant: Plant) -> Array:
    """The part of a lag that depends on the two stations."""
    if not plant.has_travel:
        return NO_TRAVEL
    stations = plant.work_stations
    minutes = np.array([[plant.walk(None, origin, to) for to in stations] for origin in stations])
    return minutes if minutes.any() else NO_TRAVEL
