"""What is left to do in a queued plant, as flat arrays. Times are minutes from the state's now.

A task is a sublot; those of a lot stand in a row, step by step, so that what feeds a task and
what it feeds are ranges. A `group` is the sublots of one step. A station's own clock stands still
in its pauses, and times on that clock are called local.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from planners.compute.compiled import record
from planners.compute.records import Array
from twin.floor.orders import priority_weights
from twin.floor.shifts import horizon
from twin.floor.stations import expected_up, planned_stops
from twin.flows.queued import actions, lots
from twin.plant.model import Plant
from twin.plant.setups import Setups, StepKey
from twin.state.model import State
from twin.state.sublots import SublotJob
from twin.times import NEVER, Pauses, gaps, merged, work_end

TASK = record(
    "",
    "first_pred end_pred first_succ end_succ first_option end_option group lot goal fixed pinned "
    "parted",
)
OPTION = record("minutes release", "", "station slot")
STATION = record("ready", "", "slot slots first_setup first_pause end_pause")
PAUSE = record("start end local skipped")
GOAL = record("due weight finish deadline")
PIN_WEIGHT = 1000.0


class Solution(NamedTuple):
    """Each task's option, and an order of the tasks that every station and every lot keeps."""

    options: Array
    order: Array
    cost: float = NEVER


@dataclass(frozen=True)
class Problem:
    """`fixed` tasks come first on their stations. Goal 0 stands for no due date.

    A `parted` task is the first of the rest of a begun step that does not follow on at once: its
    pieces are held up, it is pinned for later, or it goes to another station.

    A station's setups are a square of `slots`, in which slot 0 needs none before or after it.
    """

    plant: Plant
    state: State
    mode: str
    works: list[SublotJob]
    tasks: Array
    options: Array
    stations: Array
    pauses: Array
    setups: Array
    travel: Array
    goals: Array

    def __len__(self) -> int:
        return len(self.tasks)

    @cached_property
    def owners(self) -> Array:
        """The task of each option."""
        counts = self.tasks["end_option"] - self.tasks["first_option"]
        return np.repeat(np.arange(len(self)), counts)

    @cached_property
    def leaders(self) -> Array:
        """For each task, the first of its group, or of its part of a group that is parted."""
        parts = self.tasks["group"] + self.tasks["parted"].cumsum()
        return np.asarray(np.searchsorted(parts, parts))

    @property
    def has_sublots(self) -> bool:
        return bool((self.leaders != np.arange(len(self))).any())

    @property
    def has_goals(self) -> bool:
        return len(self.goals) > 1

    def setup(self, station: int, before: int, after: int) -> float:
        row = self.stations[station]
        return float(self.setups[row["first_setup"] + before * row["slots"] + after])

    def pauses_of(self, station: int) -> Array:
        """Without the one that closes the list."""
        return self.pauses[
            self.stations["first_pause"][station] : self.stations["end_pause"][station]
        ]


@lru_cache(maxsize=2)
def _remembered(setups: Setups) -> dict[str, tuple[dict[StepKey, int], Array]]:
    """Squares are slow to fill and serve replan after replan."""
    return {}


def _square(
    plant: Plant, station: str, kinds: Iterable[StepKey]
) -> tuple[Mapping[StepKey, int], Array]:
    known, wanted = _remembered(plant.setups), dict.fromkeys(kinds) if plant.setups else {}
    if station not in known or not wanted.keys() <= known[station][0].keys():
        square, minutes = np.zeros((len(wanted) + 1,) * 2), plant.setup
        for row, before in enumerate(wanted, 1):
            square[row, 1:] = [minutes(station, before, after) for after in wanted]
        known[station] = {kind: slot for slot, kind in enumerate(wanted, 1)}, square
    return known[station]


def pause_rows(pauses: Pauses, now: float) -> list[tuple[float, float, float, float]]:
    rows, skipped = [], 0.0
    for start, end in ((max(start - now, 0.0), end - now) for start, end in pauses if end > now):
        rows.append((start, end, start - skipped, skipped))
        skipped += end - start
    return [*rows, (NEVER, NEVER, NEVER, skipped)]


def _unstaffed(plant: Plant, state: State) -> Pauses:
    """The times between the shifts of a crewed plant, in which nothing can work."""
    shifts = [s for s in horizon(plant, state) if plant.crewed and plant.roster.get(s.name)]
    spans = [span for shift in shifts for span in gaps(shift.breaks, shift.start, shift.end)]
    return gaps(merged(spans), state.now, max(shift.end for shift in shifts)) if shifts else ()


class _Builder:
    def __init__(self, plant: Plant, state: State, hurry: bool) -> None:
        self.plant, self.state, self.hurry = plant, state, hurry
        self.numbers = {name: number for number, name in enumerate(plant.work_stations)}
        self.works = [
            SublotJob(lot, step, number)
            for lot in lots.open_lots(plant, state)
            for step, sublots in enumerate(lot.steps, 1)
            for number, sublot in enumerate(sublots, 1)
            if sublot.phase != "done"
        ]
        self.tasks = np.zeros(len(self.works), TASK)
        self.options: list[tuple[float, float, str, StepKey]] = []
        self.goals = [(NEVER, 0.0, 0.0, NEVER)]

    def link(self) -> None:
        index = {(id(work.lot), *work[1:]): number for number, work in enumerate(self.works)}
        rows, succs = [], [[0, 0] for _ in self.works]
        groups: dict[object, int] = {}
        batches: dict[int, int] = {}
        for number, work in enumerate(self.works):
            # What a station holds has its pieces, even if a feeder has been opened again.
            feeders = work.feeders() if work.sublot.phase == "open" else []
            preds = [index[key] for each in feeders if (key := (id(each.lot), *each[1:])) in index]
            for pred in preds:
                succs[pred] = [succs[pred][0] or number, number + 1]
            first = len(self.options)
            self.options += self._options(work)
            group = groups.setdefault((id(work.lot), work.step), len(groups))
            ranges = (preds[0], preds[-1] + 1) if preds else (0, 0), (first, len(self.options))
            rows.append(
                (
                    *ranges[0],
                    0,
                    0,
                    *ranges[1],
                    group,
                    batches.setdefault(id(work.lot), len(batches)),
                    0,
                    0,
                    0,
                    0,
                )
            )
        self.tasks[:] = rows
        self.tasks["first_succ"], self.tasks["end_succ"] = np.array(succs, int).reshape(-1, 2).T

    def _stations(self, work: SublotJob) -> list[str]:
        """Where a waiting sublot may be planned.

        The search moves a step only as a whole. It cannot when a stopped station holds one of the
        sublots, so the rest gets the station on which it would end soonest.
        """
        plant, state = self.plant, self.state
        able = lots.able_stations(plant, state, work)
        sublots = work.lot.steps[work.step - 1]
        if len(able) == 1 or plant.settings.sublots == "free":
            return able
        if not any(each.phase in ("assigned", "working") for each in sublots):
            return able
        pieces = sum(each.left for each in sublots if each.phase == "open")

        def end_at(name: str) -> float:
            held = lots.current_job(plant, state, name)
            free = actions.expected_end(plant, state, held) if held else state.now
            minutes = plant.duration(work.step_key, name, pieces)
            minutes += plant.setup(name, state.station(name).set_up_for, work.step_key)
            start = max(free, expected_up(plant, state, name))
            return work_end(start, minutes, planned_stops(plant, state, name))

        return [min(able, key=end_at)]

    def _options(self, work: SublotJob) -> Iterable[tuple[float, float, str, StepKey]]:
        """The minutes, release, station and kind of each way to run it."""
        plant, state = self.plant, self.state
        if work.sublot.phase != "open":
            yield (
                actions.minutes_left(plant, state, work),
                0.0,
                work.sublot.station or "",
                work.step_key,
            )
            return
        earliest = state.now
        if work.sublot.aside:
            earliest += plant.settings.twin.repair_minutes
        if pin := lots.pin_of(plant, state, work):
            earliest = max(earliest, pin.start)
        for name in self._stations(work):
            release = max(lots.arrival(plant, state, work, name, known_only=True), earliest)
            yield (
                actions.expected_minutes(plant, work, name),
                release - state.now,
                name,
                work.step_key,
            )

    def _back_to_back(self) -> dict[str, str]:
        """The jobs that follow on in the steps that stations have begun, with those stations."""
        plant, state, following = self.plant, self.state, dict[str, str]()
        for name in self.numbers:
            begun = lots.current_job(plant, state, name) or lots.follow_up(plant, state, name)
            if begun and not state.station(name).paused:
                rest = lots.rest_of_step(plant, state, begun, name)
                following |= {each.id: name for each in rest if self._stations(each) == [name]}
        return following

    def fix(self) -> None:
        """What stations hold comes first on them, and so does the rest of a step run together."""
        tasks = self.tasks
        tasks["fixed"] = [work.sublot.phase != "open" for work in self.works]
        if self.plant.settings.sublots != "together" or not self.state.lots:
            return
        following = self._back_to_back()
        for number, work in enumerate(self.works):
            if work.id in following:
                first, end = tasks["first_pred"][number], tasks["end_pred"][number]
                tasks["fixed"][number] = tasks["fixed"][first:end].all()
            elif number and work.sublot.phase == "open":
                is_sibling = tasks["group"][number - 1] == tasks["group"][number]
                follows_on = tasks["fixed"][number - 1] or self.works[number - 1].id in following
                tasks["parted"][number] = is_sibling and follows_on

    def aim(self) -> None:
        """Orders are to end by their due dates, and pinned sublots where they are pinned."""
        state, weights, goals = self.state, priority_weights(self.state), dict[str, int]()
        for number, work in enumerate(self.works):
            terms = state.orders[work.lot.order].terms
            weight, due = weights.get(terms.priority, 1.0), terms.due
            due = state.now if due is None and self.hurry and weight > 1 else due
            if lots.pin_of(self.plant, state, work):
                minutes, release = self.options[self.tasks["first_option"][number]][:2]
                self.tasks["pinned"][number], self.tasks["goal"][number] = 1, len(self.goals)
                self.goals.append(
                    (release + minutes, PIN_WEIGHT * max(weights.values()), 0.0, NEVER)
                )
            elif due is not None and work.step == len(work.lot.steps):
                if goals.setdefault(work.lot.order, len(self.goals)) == len(self.goals):
                    self.goals.append((due - state.now, weight, 0.0, NEVER))
                self.tasks["goal"][number] = goals[work.lot.order]

    def _busy_for(self, name: str) -> float:
        """The minutes of work at a station that are no task: a setup, or a held order's sublot."""
        plant, state, station = self.plant, self.state, self.state.station(name)
        minutes = max(station.setup - actions.spent(plant, state, name, state.now), 0.0)
        held = lots.current_job(plant, state, name)
        stray = held is not None and state.orders[held.lot.order].status != "open"
        return minutes + (actions.minutes_left(plant, state, held) if held and stray else 0.0)

    def problem(self) -> Problem:
        plant, state, now = self.plant, self.state, self.state.now
        kinds = {
            name: list(filter(None, [state.station(name).set_up_for])) for name in self.numbers
        }
        for _, _, name, kind in self.options:
            kinds[name].append(kind)
        squares = {name: _square(plant, name, kinds[name]) for name in self.numbers}
        stations, pauses, first, closed = [], list[tuple[float, ...]](), 0, _unstaffed(plant, state)
        for name, (slots, square) in squares.items():
            outage = (now, expected_up(plant, state, name))
            own = pause_rows(merged([*planned_stops(plant, state, name), *closed, outage]), now)
            slot = slots.get(state.station(name).set_up_for or ("", 0), 0)
            stations.append(
                (
                    self._busy_for(name),
                    slot,
                    len(square),
                    first,
                    len(pauses),
                    len(pauses) + len(own) - 1,
                )
            )
            pauses, first = pauses + own, first + square.size
        options = [
            (m, at, self.numbers[n], squares[n][0].get(kind, 0)) for m, at, n, kind in self.options
        ]
        return Problem(
            *(plant, state, plant.settings.sublots, self.works, self.tasks),
            np.array(options, OPTION),
            np.array(stations, STATION),
            np.array(pauses, PAUSE),
            np.concatenate([square.ravel() for _, square in squares.values()]),
            np.array([[plant.walk(None, a, b) for b in self.numbers] for a in self.numbers]),
            np.array(self.goals, GOAL),
        )


def problem_of(plant: Plant, state: State, hurry: bool = False) -> Problem:
    """With `hurry`, an order of raised priority and no due date is wanted at once."""
    builder = _Builder(plant, state, hurry)
    if builder.works:
        builder.link()
        builder.fix()
        builder.aim()
    return builder.problem()
