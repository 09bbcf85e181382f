"""The resources of a floor: one for each work station, with its calendar, setups and travel."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from planners.compute.records import Array, dtype_of, zeros_of
from planners.queued.problem.calendars import Calendar, packed_calendars
from planners.queued.problem.model import Mode
from planners.queued.problem.precedence import NO_TRAVEL
from planners.queued.problem.resources import Resource
from planners.queued.problem.setups import Rule, SetupTable, SetupTimes, packed_setups
from twin.floor.shifts import horizon
from twin.floor.stations import expected_stops
from twin.flows.queued import actions, lots
from twin.plant.model import Plant
from twin.plant.setups import NO_SETUP, PairRules, SetupRule, Setups, StepKey
from twin.state.model import State
from twin.times import Pauses, gaps, merged


class Resources(NamedTuple):
    """The parts of a problem that describe its resources, and the family of each mode."""

    rows: Array
    pauses: Array
    setups: SetupTimes
    travel: Array
    families: list[int]


class _Families(NamedTuple):
    """A station's family for each step, and its setups among them. Other steps have family 0."""

    numbers: dict[StepKey, int]
    table: SetupTable


def resources_of(
    plant: Plant, state: State, modes: Sequence[Mode], mode_steps: Sequence[StepKey]
) -> Resources:
    """The resources, as far as these modes use them."""
    stations = plant.work_stations
    present_steps = [state.station(name).set_up_for for name in stations]
    steps_at = [[step] if step else [] for step in present_steps]
    for mode, step in zip(modes, mode_steps, strict=True):
        steps_at[mode.resource].append(step)
    families = [_families_at(plant, *each) for each in zip(stations, steps_at, strict=True)]

    rows = zeros_of(Resource, len(stations))
    rows["capacity"] = 1
    rows["busy_for"] = [_busy_for(plant, state, name) for name in stations]
    rows["family"] = [
        own.numbers.get(step, 0) if step else 0
        for own, step in zip(families, present_steps, strict=True)
    ]
    unstaffed = _unstaffed_times(plant, state) if plant.crewed else ()
    calendars = [
        Calendar.closed_in([*expected_stops(plant, state, name), *unstaffed], origin=state.now)
        for name in stations
    ]
    return Resources(
        rows=rows,
        pauses=packed_calendars(calendars, rows),
        setups=packed_setups([own.table for own in families], rows),
        travel=_travel(plant),
        families=[
            families[mode.resource].numbers.get(step, 0)
            for mode, step in zip(modes, mode_steps, strict=True)
        ],
    )


def _busy_for(plant: Plant, state: State, station: str) -> float:
    """The station's work that is no task: a setup under way, or a sublot of an order on hold."""
    setup = state.station(station).setup
    minutes = max(setup - actions.spent(plant, state, station, state.now), 0.0)
    current = lots.current_job(plant, state, station)
    if current is not None and state.orders[current.lot.order].status != "open":
        minutes += actions.minutes_left(plant, state, current)
    return minutes


def _unstaffed_times(plant: Plant, state: State) -> Pauses:
    """The breaks of the rostered shifts, and the times between them. Nothing can work then."""
    shifts = [shift for shift in horizon(plant, state) if plant.roster.get(shift.name)]
    if not shifts:
        return ()
    staffed = [span for shift in shifts for span in gaps(shift.breaks, shift.start, shift.end)]
    return gaps(merged(staffed), state.now, max(shift.end for shift in shifts))


def _travel(plant: Plant) -> Array:
    """The part of a lag that depends on the two stations."""
    if not plant.has_travel:
        return NO_TRAVEL
    stations = plant.work_stations
    minutes = np.array([[plant.walk(None, origin, to) for to in stations] for origin in stations])
    return minutes if minutes.any() else NO_TRAVEL


@lru_cache(maxsize=2)
def _families_by_station(setups: Setups) -> dict[str, _Families]:
    """What has been worked out for a setups table. It serves replan after replan."""
    return {}


_NO_FAMILIES = _Families({}, SetupTable.without_setups())


def _families_at(plant: Plant, station: str, steps: list[StepKey]) -> _Families:
    """Each step is a family of its own, since a change to any other may take a setup."""
    if not plant.setups:
        return _NO_FAMILIES
    known = _families_by_station(plant.setups)
    numbers = {step: number for number, step in enumerate(dict.fromkeys(steps), 1)}
    if station not in known or not numbers.keys() <= known[station].numbers.keys():
        known[station] = _Families(numbers, _setup_table(plant, station, list(numbers)))
    return known[station]


def _setup_table(plant: Plant, station: str, steps: list[StepKey]) -> SetupTable:
    """The setups among families 1 to the number of `steps`."""
    rules = plant.setups.rules(station, steps)
    return SetupTable(
        leaving=_rule_array([NO_SETUP, *rules.leaving]),
        entering=_rule_array([NO_SETUP, *rules.entering]),
        pairs=_pair_array(rules.pairs, family_count=len(steps) + 1),
    )


def _pair_array(by_falling_rank: list[PairRules], family_count: int) -> Array:
    """The rule of highest rank for each pair of two different families, sorted by pair."""
    parts = [zeros_of(Rule, 0)]
    for rules in by_falling_rank:
        before = 1 + np.array(rules.before, int)
        after = 1 + np.array(rules.after, int)
        part = zeros_of(Rule, len(rules.minutes))
        part["rank"] = rules.rank
        part["minutes"] = rules.minutes
        part["pair"] = before * family_count + after
        parts.append(part[before != after])
    pairs = np.concatenate(parts, dtype=dtype_of(Rule))
    _, first_of_each = np.unique(pairs["pair"], return_index=True)
    return pairs[first_of_each]


def _rule_array(rules: list[SetupRule]) -> Array:
    array = zeros_of(Rule, len(rules))
    array["rank"] = [rule.rank for rule in rules]
    array["minutes"] = [rule.minutes for rule in rules]
    return array
