"""What happens on the demo's floor: work, a breakdown and a rush order.

Workers and stations report over MQTT. The machines' states, and so the breakdown, reach the daemon
only over OPC UA. Times are simulated minutes, unless they are named as seconds.
"""

import threading
import time
from collections.abc import Callable

from floortwin.demo import machines
from floortwin.flows.lookup import floor_of
from floortwin.terminals import Terminals
from twin.errors import Failure
from twin.floor.shifts import horizon
from twin.flows.opening import initial_state
from twin.plant.model import Plant
from twin.protocol.replies.status import StationStatus, StatusReply
from twin.protocol.wire import JsonObject, read_reply
from twin.results.running import DemoResult
from twin.simulation.randomness import Breakdown, Randomness
from twin.state import events as ev
from twin.times import rfc3339, to_datetime

SCATTER = 0.15
SHIFT_MINUTES = 480
"""What counts as a shift in a plant that has none."""
STRIDE = 0.5
"""The floor advances by so many minutes at a time."""

BREAKDOWN_AFTER = 70.0
REPAIR_MINUTES = 50.0
BROKEN_STATION = -3
"""Its place among the work stations: one of a pair, so that work can go round it."""

RUSH_ORDER = "RUSH-1"
RUSH_AFTER = 150.0
RUSH_DUE_AFTER = 240.0
"""From the time at which it comes."""
RUSH_PIECES = 12
RUSH_PRIORITY = 5

FEED_TIMEOUT_SECONDS = 30
POLL_SECONDS = 0.02

Stations = dict[str, StationStatus]


class Story:
    """Plays the demo. It blocks on every message as a terminal would, so it needs a thread."""

    def __init__(
        self,
        plant: Plant,
        start: float,
        terminals: Terminals,
        set_machine_state: Callable[[str, int], None],
        seed: int,
    ) -> None:
        self.stop = threading.Event()
        """Set from another thread, this ends the story early."""
        self._plant = plant
        self._start = start
        self._terminals = terminals
        self._set_machine_state = set_machine_state
        self._lines: list[str] = []

        breaks_at = start + BREAKDOWN_AFTER
        station = plant.work_stations[BROKEN_STATION]
        breakdown = Breakdown(breaks_at, breaks_at + REPAIR_MINUTES, station)
        randomness = Randomness(seed, SCATTER, scripted=(breakdown,))
        state = initial_state(plant, start)
        self._floor = floor_of(plant)(plant, state, terminals, randomness, self._on_event)

    def play(self, shifts: int, speed: float | None) -> DemoResult:
        """Play so many shifts at `speed` floor minutes a second, or as fast as the daemon can."""
        end = self._end_of(shifts) + STRIDE
        self._wait_for_feeds(_are_all_known)
        self._show_running_machines()
        now = self._start
        while now < end and not self.stop.is_set():
            began = time.monotonic()
            now += STRIDE
            self._floor.run(now)
            if now == self._start + RUSH_AFTER:
                self._add_rush_order(now)
            if speed:
                self.stop.wait(STRIDE / speed - (time.monotonic() - began))
        return self._result(now)

    def _end_of(self, shifts: int) -> float:
        played = horizon(self._plant, self._floor.state)[:shifts]
        if not played:
            return self._start + SHIFT_MINUTES * shifts
        return max(shift.end for shift in played)

    def _show_running_machines(self) -> None:
        """The progress table may have lots running at the start."""
        for name in machines.with_feeds(self._plant):
            if self._floor.state.station(name).working:
                self._set_machine_state(name, machines.EXECUTE)

    def _add_rush_order(self, now: float) -> None:
        product = self._plant.products[-1]
        due = now + RUSH_DUE_AFTER
        self._supervise(
            "add_order",
            order=RUSH_ORDER,
            due=rfc3339(due),
            product=product,
            quantity=RUSH_PIECES,
            priority=RUSH_PRIORITY,
        )
        # The floor keeps a state of its own, and has to know the order too.
        terms = ev.Terms(product, RUSH_PIECES, release=None, due=due, priority=RUSH_PRIORITY)
        self._floor.emit(ev.OrderSet(now, RUSH_ORDER, terms))
        self._add_line(now, f"A rush order came, {RUSH_ORDER}")

    def _result(self, now: float) -> DemoResult:
        status = self._status()
        if rush := (status.orders or {}).get(RUSH_ORDER):
            self._add_line(now, f"{RUSH_ORDER} has {rush.finished} of its {RUSH_PIECES} pieces")
        return DemoResult(
            simulated=True,
            hours=round((now - self._start) / 60, 1),
            finished=status.finished,
            answers=self._terminals.answers,
            replans=status.plan_version,
            opcua_events=status.readings,
            story=self._lines,
        )

    def _on_event(self, event: ev.Event) -> None:
        """Show on the OPC UA server what an event of the floor does to a machine."""
        outside = self._plant.outside
        if isinstance(event, ev.Started):
            self._set_machine_state(event.station, machines.EXECUTE)
        elif isinstance(event, ev.SublotStarted):
            self._set_machine_state(self._station_of(event.job), machines.EXECUTE)
        elif isinstance(event, ev.Finished | ev.Produced) and event.station not in outside:
            self._set_machine_state(event.station, machines.IDLE)
        elif isinstance(event, ev.StationDown):
            self._set_machine_state(event.station, machines.ABORTED)
            self._wait_for_feeds(lambda stations: stations[event.station].state == "down")
            self._add_line(event.at, f"{event.station} broke down, by its OPC UA state")
        elif isinstance(event, ev.StationUp):
            self._set_machine_state(event.station, machines.IDLE)
            self._wait_for_feeds(lambda stations: stations[event.station].state != "down")
            self._add_line(event.at, f"{event.station} came back, by its OPC UA state")

    def _station_of(self, job: str) -> str:
        stations = self._floor.state.stations
        return next(name for name, station in stations.items() if job in station.working)

    def _wait_for_feeds(self, condition: Callable[[Stations], bool]) -> None:
        """Hold the floor until the daemon has read a change, which takes real time to arrive."""
        deadline = time.monotonic() + FEED_TIMEOUT_SECONDS
        while not condition(self._status().stations or {}):
            if self.stop.wait(POLL_SECONDS):
                return
            if time.monotonic() > deadline:
                raise Failure("The daemon does not follow the demo's OPC UA server.")

    def _status(self) -> StatusReply:
        return read_reply(self._supervise("status"), StatusReply)

    def _supervise(self, message_type: str, **fields: object) -> JsonObject:
        now = self._floor.state.now
        return self._terminals.ask(now, "supervisor", "demo", message_type, **fields)

    def _add_line(self, at: float, what: str) -> None:
        self._lines.append(f"{to_datetime(at, self._plant.zone):%a %H:%M}  {what}.")


def _are_all_known(stations: Stations) -> bool:
    return all(station.state != "unknown" for station in stations.values())
