"""What the SimPy models of both flows share: the clock, shifts and breakdowns."""

from collections.abc import Callable, Generator
from typing import Any

import simpy
from simpy.events import EventPriority

from twin.floor.shifts import horizon
from twin.floor.stations import expected_up
from twin.plant.model import Plant
from twin.simulation.randomness import Randomness
from twin.state import events as ev
from twin.state.apply import apply
from twin.state.model import State
from twin.times import DAY, NEVER

Process = Generator[simpy.Event, Any, None]
Listener = Callable[[ev.Event], None]

CALENDAR, BREAKDOWNS, FIRST_ACTOR = 2, 3, 4
"""Who goes first within one instant. SimPy keeps 0 and 1 for itself."""


class Alarm(simpy.Event):
    """A timeout that takes its turn within an instant by rank, not by when it was set."""

    def __init__(self, env: simpy.Environment, at: float, rank: int) -> None:
        super().__init__(env)
        self._ok, self._value = True, None
        if at != NEVER:
            env.schedule(self, EventPriority(rank), max(at - env.now, 0.0))


class Engine:
    """A SimPy run over a copy of a state.

    Processes keep nothing of their own: each looks at the state, acts or sleeps, and looks again.
    That, and the fixed ranks, is why a run can be picked up from any state.
    """

    def __init__(
        self, plant: Plant, state: State, randomness: Randomness, listener: Listener | None
    ) -> None:
        self.plant, self.state, self.randomness = plant, state.copy(), randomness
        self.listener = listener
        self.env = simpy.Environment(state.now)
        self.shifts = horizon(plant, state)
        self._alarms: dict[int, Alarm] = {}

    def begin(self, end: float) -> None:
        """Start the processes that no decision depends on; breakdowns come until `end`."""
        self.env.process(self._calendar())
        self.env.process(self._breakdowns(end))

    def run(self, until: float = NEVER) -> State:
        """Do everything that happens before `until`."""
        while self.env.peek() < until:
            self.env.step()
        if until != NEVER:
            apply(self.state, ev.Ticked(until))
        return self.state

    def emit(self, event: ev.Event) -> None:
        apply(self.state, event)
        if self.listener:
            self.listener(event)

    def act(self, rank: int, turn: Callable[[float], float | None]) -> Process:
        """The life of an actor: `turn(now)` does what is due and tells when to look again."""
        at: float | None = self.env.now
        while at is not None:
            self._alarms[rank] = alarm = Alarm(self.env, at, rank)
            yield alarm
            del self._alarms[rank]
            at = turn(self.env.now)

    def wake(self, rank: int) -> None:
        """Make a sleeping actor look again in this instant."""
        if old := self._alarms.get(rank):
            self._alarms[rank] = alarm = Alarm(self.env, self.env.now, rank)
            alarm.callbacks, old.callbacks = old.callbacks, []

    def station_down(self, station: str, reason: str, until: float | None) -> None:
        raise NotImplementedError

    def station_up(self, station: str) -> None:
        raise NotImplementedError

    def _calendar(self) -> Process:
        running = self.state.shifts
        coming = [shift for shift in self.shifts if shift.id not in running]
        marks: list[ev.Event] = [ev.ShiftEnded(s.end, s.id) for s in (*running.values(), *coming)]
        marks += [ev.ShiftStarted(shift.start, shift) for shift in coming]
        for event in sorted(marks, key=lambda event: event.at):
            yield Alarm(self.env, event.at, CALENDAR)
            if not self.needs_shifts():
                return
            self.emit(event)

    def needs_shifts(self) -> bool:
        return True

    def _breakdowns(self, end: float) -> Process:
        for at, is_down, station in station_changes(self.plant, self.state, self.randomness, end):
            yield Alarm(self.env, at, BREAKDOWNS)
            if not self.needs_shifts():
                return
            if is_down:
                self.station_down(station, "breakdown", None)
            else:
                self.station_up(station)


def station_changes(
    plant: Plant, state: State, randomness: Randomness, end: float
) -> list[tuple[float, bool, str]]:
    """When stations will go down (True) and come up, in order, present outages included."""
    now = state.now
    known = randomness.breakdowns(plant, now - 2 * DAY, end)
    up: dict[str, float] = {}
    for name in plant.work_stations:
        if outage := state.station(name).outage:
            own = (each.end for each in known if (each.station, each.start) == (name, outage.since))
            up[name] = max(now, next(own, expected_up(plant, state, name)))
    changes = [(at, False, name) for name, at in up.items()]
    for each in known:
        if each.start >= up.get(each.station, now):
            changes += [(each.start, True, each.station), (each.end, False, each.station)]
    return sorted(changes)
