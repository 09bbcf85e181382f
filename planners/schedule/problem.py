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

from planners.compiled import Array, record
from twin.floor import downtime, expected_up, horizon, priority_weights
from twin.plant import Plant
from twin.queued import lots, moves
from twin.queued.lots import Work
from twin.setups import Kind, Setups
from twin.state import State
from twin.times import NEVER, Pauses, gaps, merged

TASK = record(
    "",
    "first_pred end_pred first_succ end_succ first_option end_option group lot goal fixed pinned",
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

    A station's setups are a square of `slots`, in which slot 0 needs none before or after it.
    """

    plant: Plant
    state: State
    mode: str
    works: list[Work]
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
        """For each task, the first of its group."""
        return np.asarray(np.searchsorted(self.tasks["group"], self.tasks["group"]))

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
def _remembered(setups: Setups) -> dict[str, tuple[dict[Kind, int], Array]]:
    """Squares are slow to fill and serve replan after replan."""
    return {}


def _square(plant: Plant, station: str, kinds: Iterable[Kind]) -> tuple[Mapping[Kind, int], Array]:
    known, wanted = _remembered(plant.setups), dict.fromkeys(kinds) if plant.setups else {}
    if station not in known or not wanted.keys() <= known[station][0].keys():
        square, minutes = np.zeros((len(wanted) + 1,) * 2), plant.setups.minutes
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
            Work(lot, step, number)
            for lot in lots.open_lots(plant, state)
            for step, sublots in enumerate(lot.steps, 1)
            for number, sublot in enumerate(sublots, 1)
            if sublot.phase != "done"
        ]
        self.tasks = np.zeros(len(self.works), TASK)
        self.options: list[tuple[float, float, str, Kind]] = []
        self.goals = [(NEVER, 0.0, 0.0, NEVER)]

    def link(self) -> None:
        index = {(id(work.lot), *work[1:]): number for number, work in enumerate(self.works)}
        rows, succs = [], [[0, 0] for _ in self.works]
        groups: dict[object, int] = {}
        batches: dict[int, int] = {}
        for number, work in enumerate(self.works):
            preds = [
                index[key] for each in work.feeders() if (key := (id(each.lot), *each[1:])) in index
            ]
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
                )
            )
        self.tasks[:] = rows
        self.tasks["first_succ"], self.tasks["end_succ"] = np.array(succs, int).reshape(-1, 2).T

    def _options(self, work: Work) -> Iterable[tuple[float, float, str, Kind]]:
        plant, state, held = self.plant, self.state, work.sublot.phase != "open"
        pin = state.pins.get(work.id) if state.pins and not held else None
        for name in [work.sublot.station or ""] if held else lots.able_stations(plant, state, work):
            minutes = (
                moves.minutes_left(plant, state, work)
                if held
                else moves.expected_minutes(plant, work, name)
            )
            release = 0.0 if held else lots.arrival(plant, state, work, name, known_only=True)
            yield (
                minutes,
                max(release, state.now, pin.start if pin else 0.0) - state.now,
                name,
                work.kind,
            )

    def fix(self) -> None:
        """What stations hold comes first on them, and so does the rest of a step run together."""
        plant, state, tasks = self.plant, self.state, self.tasks
        begun = (
            lots.held_at(plant, state, n) or lots.follow_up(plant, state, n) for n in self.numbers
        )
        together = {
            (id(w.lot), w.step) for w in begun if w and plant.settings.sublots == "together"
        }
        for number, work in enumerate(self.works) if state.lots else ():
            fed = tasks["fixed"][tasks["first_pred"][number] : tasks["end_pred"][number]].all()
            single = tasks["end_option"][number] - tasks["first_option"][number] == 1
            follows = fed and single and (id(work.lot), work.step) in together
            tasks["fixed"][number] = work.sublot.phase != "open" or follows

    def aim(self) -> None:
        """Orders are to end by their due dates, and pinned sublots where they are pinned."""
        state, weights, goals = self.state, priority_weights(self.state), dict[str, int]()
        for number, work in enumerate(self.works):
            terms = state.orders[work.lot.order].terms
            weight, due = weights.get(terms.priority, 1.0), terms.due
            due = state.now if due is None and self.hurry and weight > 1 else due
            if state.pins and work.id in state.pins and work.sublot.phase == "open":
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
        minutes = max(station.setup - moves.spent(plant, state, name, state.now), 0.0)
        held = lots.held_at(plant, state, name)
        stray = held is not None and state.orders[held.lot.order].status != "open"
        return minutes + (moves.minutes_left(plant, state, held) if held and stray else 0.0)

    def problem(self) -> Problem:
        plant, state, now = self.plant, self.state, self.state.now
        kinds = {name: list(filter(None, [state.station(name).kind])) for name in self.numbers}
        for _, _, name, kind in self.options:
            kinds[name].append(kind)
        squares = {name: _square(plant, name, kinds[name]) for name in self.numbers}
        stations, pauses, first, closed = [], list[tuple[float, ...]](), 0, _unstaffed(plant, state)
        for name, (slots, square) in squares.items():
            outage = (now, expected_up(plant, state, name))
            own = pause_rows(merged([*downtime(plant, state, name), *closed, outage]), now)
            slot = slots.get(state.station(name).kind or ("", 0), 0)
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
