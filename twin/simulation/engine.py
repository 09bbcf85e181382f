"""What the SimPy models of both flows share: the clock, actors, shifts and breakdowns.

A run works on a copy of a state, and changes it only by applying events, as the daemon does.
Workers and stations are actors. An actor keeps nothing of its own: it looks at the state, does what
is due, and sleeps until it expects more, or until another actor wakes it.

SimPy would take those that are due in one instant in the order in which they went to sleep. Here
each has a fixed rank instead. With no memory in the actors and no history in their order, a run
that is picked up from any state goes on exactly as the run that led to that state would.
"""

from collections.abc import Callable, Generator, Iterable
from typing import Any, NamedTuple

import simpy
from simpy.events import EventPriority

from twin.floor.shifts import horizon
from twin.floor.stations import expected_up
from twin.plant.model import Plant
from twin.simulation.randomness import LOOK_BACK_DAYS, Breakdown, Randomness
from twin.state import events as ev
from twin.state.apply import apply
from twin.state.model import State
from twin.times import DAY, NEVER

Process = Generator[simpy.Event, Any, None]
Listener = Callable[[ev.Event], None]
"""Is told of each event of a run, after it has been applied."""
Turn = Callable[[float], float | None]
"""Does what is due for an actor at a time, and returns when to look again.

With NEVER the actor sleeps until it is woken. With None it ends.
"""

# Ranks within one instant; the lowest goes first. SimPy keeps 0 and 1 for itself.
CALENDAR = 2
BREAKDOWNS = 3
FIRST_ACTOR = 4


class Alarm(simpy.Event):
    """A timeout that takes its turn within an instant by rank, not by when it was set."""

    def __init__(self, env: simpy.Environment, at: float, rank: int) -> None:
        super().__init__(env)
        # SimPy's own Timeout marks itself as succeeded in this way, but takes no priority.
        self._ok = True
        self._value = None
        if at != NEVER:
            env.schedule(self, EventPriority(rank), max(at - env.now, 0.0))


class Engine:
    """A SimPy run over a copy of a state. Each flow adds its own actors."""

    def __init__(
        self, plant: Plant, state: State, randomness: Randomness, listener: Listener | None
    ) -> None:
        self.plant = plant
        self.state = state.copy()
        self.randomness = randomness
        self.listener = listener
        self.env = simpy.Environment(state.now)
        self.shifts = horizon(plant, state)
        self._alarms: dict[int, Alarm] = {}  # Of each sleeping actor, by its rank.

    def begin(self, end: float) -> None:
        """Start the processes that no decision depends on: shifts, and breakdowns until `end`."""
        self.env.process(self._calendar())
        self.env.process(self._breakdowns(end))

    def run(self, until: float = NEVER) -> State:
        """Do everything that happens before `until`, and return the state then."""
        while self.env.peek() < until:
            self.env.step()
        if until != NEVER:
            apply(self.state, ev.Ticked(until))
        return self.state

    def emit(self, event: ev.Event) -> None:
        """Apply an event to the run's state, and tell the listener."""
        apply(self.state, event)
        if self.listener:
            self.listener(event)

    def emit_all(self, events: Iterable[ev.Event]) -> None:
        """Emit events one by one, so that a generator of them sees the effect of each."""
        for event in events:
            self.emit(event)

    def tick(self, now: float) -> None:
        """Bring the state's clock up to `now`. Dispatchers read the time from the state."""
        if self.state.now < now:
            self.emit(ev.Ticked(now))

    def add_actor(self, rank: int, turn: Turn) -> None:
        """Start an actor, which has its first turn in this instant. No two may share a rank."""
        self.env.process(self._actor(rank, turn))

    def wake(self, rank: int) -> None:
        """Give a sleeping actor a turn in this instant."""
        if old_alarm := self._alarms.get(rank):
            # SimPy cannot cancel an event. The old alarm will still go off, with nobody listening.
            alarm = Alarm(self.env, self.env.now, rank)
            alarm.callbacks = old_alarm.callbacks
            old_alarm.callbacks = []
            self._alarms[rank] = alarm

    def needs_shifts(self) -> bool:
        """Whether the run goes on to further shifts and breakdowns."""
        return True

    def station_down(self, station: str, reason: str, until: float | None) -> None:
        """Stop a station now, and deal with the work that is at it."""
        raise NotImplementedError

    def station_up(self, station: str) -> None:
        """Let a stopped station work again."""
        raise NotImplementedError

    def _actor(self, rank: int, turn: Turn) -> Process:
        at: float | None = self.env.now
        while at is not None:
            alarm = Alarm(self.env, at, rank)
            self._alarms[rank] = alarm
            yield alarm
            del self._alarms[rank]
            at = turn(self.env.now)

    def _calendar(self) -> Process:
        running = list(self.state.shifts.values())
        coming = [shift for shift in self.shifts if shift.id not in self.state.shifts]
        # The sort is stable, so a shift ends before the next one starts in the same instant.
        events: list[ev.Event] = [ev.ShiftEnded(shift.end, shift.id) for shift in running + coming]
        events += [ev.ShiftStarted(shift.start, shift) for shift in coming]
        for event in sorted(events, key=lambda event: event.at):
            yield Alarm(self.env, event.at, CALENDAR)
            if not self.needs_shifts():
                return
            self.emit(event)

    def _breakdowns(self, end: float) -> Process:
        for change in station_changes(self.plant, self.state, self.randomness, end):
            yield Alarm(self.env, change.at, BREAKDOWNS)
            if not self.needs_shifts():
                return
            if change.goes_down:
                self.station_down(change.station, "breakdown", None)
            else:
                self.station_up(change.station)


class StationChange(NamedTuple):
    """A station breaks down or is repaired. Within an instant, repairs sort first."""

    at: float
    goes_down: bool
    station: str


def station_changes(
    plant: Plant, state: State, randomness: Randomness, end: float
) -> list[StationChange]:
    """The breakdowns until `end` and their repairs, in order, with those of present outages."""
    breakdowns = randomness.breakdowns(plant, state.now - LOOK_BACK_DAYS * DAY, end)
    repairs = _ends_of_outages(plant, state, breakdowns)
    changes = [StationChange(at, goes_down=False, station=name) for name, at in repairs.items()]
    for start, repaired, station in breakdowns:
        if start >= repairs.get(station, state.now):
            changes.append(StationChange(start, goes_down=True, station=station))
            changes.append(StationChange(repaired, goes_down=False, station=station))
    return sorted(changes)


def _ends_of_outages(plant: Plant, state: State, breakdowns: list[Breakdown]) -> dict[str, float]:
    """When each station that is down now will be up again.

    An outage that is one of `breakdowns` ends as drawn: the state came from a run with this seed.
    Any other ends when it is expected to.
    """
    ends = {}
    for name in plant.work_stations:
        if outage := state.station(name).outage:
            drawn_ends = (
                breakdown.end
                for breakdown in breakdowns
                if breakdown.station == name and breakdown.start == outage.since
            )
            ends[name] = max(state.now, next(drawn_ends, expected_up(plant, state, name)))
    return ends
