"""What happens on the demo's floor: work, a breakdown and a rush order."""

import threading
import time
from collections.abc import Callable

from floortwin.demo import machines
from floortwin.flows.lookup import floor_of
from floortwin.terminals import Message, Terminals
from twin.errors import Failure
from twin.floor.orders import initial_state
from twin.floor.shifts import horizon
from twin.plant.model import Plant
from twin.simulation.randomness import Breakdown, Randomness
from twin.state import events as ev
from twin.times import rfc3339, to_datetime

BREAKDOWN_AFTER, REPAIR_MINUTES, RUSH_AFTER, RUSH_DUE = 70.0, 50.0, 150.0, 240.0
RUSH, RUSH_PIECES = "RUSH-1", 12
STRIDE = 0.5
PATIENCE_SECONDS = 30


class Story:
    """Runs in a thread of its own, and blocks on every message as a terminal would."""

    def __init__(
        self,
        plant: Plant,
        start: float,
        terminals: Terminals,
        show: Callable[[str, int], None],
        seed: int,
    ) -> None:
        self.plant, self.start, self.terminals, self._show = plant, start, terminals, show
        self.lines: list[str] = []
        self.stop = threading.Event()
        at = start + BREAKDOWN_AFTER
        randomness = Randomness(
            seed, 0.15, scripted=(Breakdown(at, at + REPAIR_MINUTES, plant.work_stations[-3]),)
        )
        self._floor = floor_of(plant)(
            plant, initial_state(plant, start), terminals, randomness, self._heard
        )

    def play(self, shifts: int, speed: float | None) -> Message:
        """`speed` is in floor minutes a second; None is as fast as the daemon answers."""
        ends = [shift.end for shift in horizon(self.plant, self._floor.state)[:shifts]]
        end = max(ends, default=self.start + 480 * shifts) + STRIDE
        self._wait_for(
            lambda stations: all(each["state"] != "unknown" for each in stations.values())
        )
        for number, order in enumerate(self.plant.orders):
            due = 500 + 110 * number if self.plant.queued else (3600, 4900, 2000)[number]
            self._supervise("change_order", order=order.order, due=rfc3339(self.start + due))
        now = self.start
        while now < end and not self.stop.is_set():
            began, now = time.monotonic(), now + STRIDE
            self._floor.run(now)
            if now == self.start + RUSH_AFTER:
                self._rush(now)
            self.stop.wait(STRIDE / speed - (time.monotonic() - began) if speed else 0)
        status = self._supervise("status")
        if rush := status["orders"].get(RUSH):
            self._note(now, f"{RUSH} has {rush['finished']} of its {RUSH_PIECES} pieces")
        return {
            "simulated": True,
            "hours": round((now - self.start) / 60, 1),
            "finished": status["finished"],
            "answers": self.terminals.answers,
            "replans": status["plan"]["version"],
            "opcua_events": status["readings"],
            "story": self.lines,
        }

    def _supervise(self, kind: str, **fields: object) -> Message:
        return self.terminals.ask(self._floor.state.now, "supervisor", "demo", kind, **fields)

    def _note(self, at: float, what: str) -> None:
        self.lines.append(f"{to_datetime(at, self.plant.zone):%a %H:%M}  {what}.")

    def _rush(self, now: float) -> None:
        terms = ev.Terms(list(self.plant.routings)[-1], RUSH_PIECES, None, now + RUSH_DUE, 5)
        fields = {"product": terms.product, "quantity": terms.quantity, "priority": terms.priority}
        self._supervise("add_order", order=RUSH, due=rfc3339(now + RUSH_DUE), **fields)
        self._floor.emit(ev.OrderSet(now, RUSH, terms))
        self._note(now, f"A rush order came, {RUSH}")

    def _wait_for(self, condition: Callable[[Message], bool]) -> None:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not condition(self._supervise("status")["stations"]) and not self.stop.wait(0.02):
            if time.monotonic() > deadline:
                raise Failure("The daemon does not follow the demo's OPC UA server.")

    def _heard(self, event: ev.Event) -> None:
        if isinstance(event, ev.Started):
            self._show(event.station, machines.EXECUTE)
        elif isinstance(event, ev.SublotStarted):
            (name,) = (
                n for n, each in self._floor.state.stations.items() if event.job in each.working
            )
            self._show(name, machines.EXECUTE)
        elif isinstance(event, ev.Finished | ev.Produced):
            self._show(event.station, machines.IDLE)
        elif isinstance(event, ev.StationDown | ev.StationUp):
            name, down = event.station, isinstance(event, ev.StationDown)
            self._show(name, machines.ABORTED if down else machines.IDLE)
            self._wait_for(lambda stations: (stations[name]["state"] == "down") == down)
            self._note(
                event.at, f"{name} {'broke down' if down else 'came back'}, by its OPC UA state"
            )
