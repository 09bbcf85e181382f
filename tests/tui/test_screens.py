"""Keys pressed on the real screens, against a real daemon."""

import asyncio
import signal

import pytest

from adapters.mqtt.address import Broker
from adapters.mqtt.client import Client
from tests.planners.test_crews import HALL, orders
from tests.support.plants import stamp
from tui.supervisor import SupervisorApp
from tui.terminal.app import TerminalApp
from tui.terminal.outbox import Outbox
from tui.widgets.gantt import Gantt

HOSTILE = "[/x] [bold]R\x1b[2J"
QUICK = "[replan]\nseconds = 0.1"


def client(broker, role="supervisor", name="Sue"):
    return Client(Broker("127.0.0.1", broker.port), "floortwin", None, role, name)


class User:
    def __init__(self, pilot):
        self.pilot, self.app = pilot, pilot.app

    @property
    def screen(self):
        return "\n".join(strip.text for strip in self.app.screen._compositor.render_strips())

    async def until(self, condition):
        try:
            async with asyncio.timeout(40):
                while not condition():
                    await asyncio.sleep(0.03)
        except TimeoutError:
            pytest.fail(self.screen)

    async def sees(self, text, *keys):
        """Press the keys, and wait for the text."""
        await self.pilot.press(*keys)
        await self.until(lambda: text in self.screen)

    async def fills(self, key, title, *values):
        await self.sees(title, key)
        for number, value in enumerate(values):
            await self.pilot.press(*["tab"] * bool(number), *value)
        await self.pilot.press("enter")


async def test_every_action_on_an_assembly_floor(live, broker):
    _, terminal = live(QUICK)
    terminal.boss("add_order", order=HOSTILE, product="Q", quantity=5, at=stamp(0))
    terminal.ask("worker", "Ana", "clock_in")
    job = terminal.ask("worker", "Ana", "next_job")["job"]
    terminal.ask("worker", "Ben", "clock_in")
    for name in ("Ana", "Ben"):
        terminal.ask("worker", name, "help", reason=HOSTILE)

    def order(name):
        return terminal.boss("status")["orders"].get(name, {})

    async with SupervisorApp(client(broker)).run_test() as pilot:
        user = User(pilot)
        await user.sees("Ben needs help: [/x] [bold]R\\x1b[2J")
        await pilot.press("a")
        await user.until(lambda: "Ben needs help" not in user.screen)
        await user.sees("all commands", "question_mark")
        await user.sees("[/x] [bold]R", "escape", "2")
        await user.fills("a", "A new order", "N1", "P", "x")
        await user.sees("Quantity: give a whole number")
        await user.sees("N1", "backspace", "3", "enter")
        await user.until(lambda: order("N1"))
        await user.sees("filter", "slash")
        await pilot.press("n", "1", "enter")
        await user.until(lambda: "O1" not in user.screen and "N1" in user.screen)
        await user.sees("‖ held", "h")
        await user.sees("● open", "h")
        await user.fills("p", "Change N1", "7")
        await user.until(lambda: order("N1")["priority"] == 7)
        await user.sees("Cancel N1?", "x")
        await pilot.press("n")
        assert order("N1")["status"] == "open"
        await user.sees("Cancel N1?", "x")
        await user.sees("cancelled", "y")
        await user.sees("Sue asked for it", "escape", "3", "r")
        await user.sees("Ben", "4")
        await user.fills("r", "Give a job", "Ben")
        await user.until(lambda: terminal.ask("worker", "Ben", "next_job")["job"] == job)
        await user.fills("a", "Mark Ana absent", "")
        await user.sees("✖ absent")
        await user.fills("d", "Mark A down", "")
        await user.sees("✖ down")
        await user.sees("Is A up again?", "d")
        await pilot.press("y", "a", "5")
        await user.until(
            lambda: (
                terminal.state_of("A") == "idle"
                and terminal.boss("status")["workers"]["Ana"]["state"] != "absent"
            )
        )
        await user.fills("b", "station stops", "A", "300")
        await user.sees("later")
        await user.sees("Set up a change", "x")
        await user.fills("a", "misses", "Cy")
        await user.fills("r", "rush order", "R1", "Q", "2")
        await user.fills("o", "runs longer", "30")
        await user.sees("Make it real: Cy is absent; 2 Q as R1; 30 min", "enter")
        await user.sees("Set up a change", "y")
        assert order("R1")["priority"] == 9
        await user.sees("overtime", "6")
        await user.sees("✓ None", "a")
        await user.sees("a half-done piece comes first", "slash", *"half-done", "enter")
        await user.sees("next_job from worker/Ben", "enter")
        await pilot.press("escape")
        await user.fills("c", "Correct entry", "", "1", "", "", "found")
        await user.sees("Record this correction")
        await pilot.press("y", "o")
        await user.until(lambda: terminal.boss("status")["finished"] == 1)
        await user.sees("Orders: add", "ctrl+p", *"orders add")
        await user.sees("A new order", "enter")


async def test_the_schedule_and_a_daemon_that_goes_away(live, broker):
    daemon, terminal = live(QUICK, flow="queued", **HALL, orders=orders(PA=300, PB=200, Q=50))
    terminal.boss("ping", at=stamp(0))
    async with SupervisorApp(client(broker)).run_test(size=(160, 50)) as pilot:
        user, gantt = User(pilot), pilot.app.query_one(Gantt)
        await user.sees("☺ W1", "3")
        assert "┃" in user.screen
        zoom = gantt.zoom
        await pilot.press("plus", "right_square_bracket")
        assert (gantt.zoom, gantt.offset_minutes > 0) == (zoom - 1, True)
        await user.sees("B: PB/1.1, 200 pieces", "home", "minus", "down")
        await user.fills("p", "Pin PB/1.1")
        await user.sees("◉")
        await pilot.press("p")
        await user.until(lambda: not terminal.boss("status")["pins"])
        await user.sees("operations, because", "m")
        await user.sees("fullest station", "escape", "f")
        await user.sees("Replace the schedule", "enter")
        await user.sees("by master", "y")
        daemon.stop(signal.SIGKILL)
        await user.sees("s old. Trying again")
        daemon.start()
        await user.until(lambda: "Trying again" not in user.screen)


async def test_a_change_made_while_the_daemon_is_away_is_refused_for_good(live, broker):
    daemon, terminal = live(QUICK)
    async with SupervisorApp(client(broker)).run_test(notifications=True) as pilot:
        user = User(pilot)
        await user.sees("O1", "2")
        daemon.stop()
        await user.sees("No daemon is online")
        await user.sees("Cancel O1?", "x")
        await user.sees("Nothing was changed", "y")
        daemon.start()
        await user.until(lambda: "Trying again" not in user.screen)
    assert terminal.boss("status")["orders"]["O1"]["status"] == "open"


async def test_a_worker_carries_a_piece_and_a_key_outlasts_a_restart(live, broker, tmp_path):
    daemon, terminal = live(QUICK)

    def start():
        return TerminalApp(
            client(broker, "worker", "Ana"), Outbox(tmp_path / "outbox.json")
        ).run_test()

    async def press(user, key, text):
        await user.until(lambda: user.app.settled)
        await user.sees(text, key)

    async with start() as pilot:
        user = User(pilot)
        for text in ("Get the next job", "Take P", "Go to A", "Wait your turn at A", "Work at A"):
            await press(user, "enter", text)
        for key, text in (
            ("p", "Paused"),
            ("enter", "Work at A"),
            ("h", "is being called"),
            ("enter", "Go to B1"),
        ):
            await press(user, key, text)
        terminal.ask("station", "B1", "down")
        await user.sees("Go to B2")
        await press(user, "enter", "Wait your turn"), await press(user, "enter", "Work at B2")
        await user.until(lambda: user.app.settled)
        broker.stop()
        await user.sees("Your last key is kept", "enter")
    broker.start()
    async with start() as pilot:
        user = User(pilot)
        await user.sees("O1.1 is finished")
        await press(user, "enter", "Take P")
        await user.fills("s", "Scrap of O1.2", "bent")
        await user.sees("Your hands are free")
        await press(user, "o", "Clock out?")
        await user.sees("You are not clocked in", "y")
    order = terminal.boss("status")["orders"]["O1"]
    assert (order["finished"], order["scrapped"], terminal.alert("help:Ana")) == (
        1,
        1,
        "Ana needs help at A",
    )


async def test_a_worker_tends_a_pair(live, broker, tmp_path):
    _, terminal = live(QUICK, flow="queued", **HALL, orders=orders(PA=30, PB=30))
    async with TerminalApp(
        client(broker, "worker", "W1"), Outbox(tmp_path / "outbox.json")
    ).run_test() as pilot:
        user = User(pilot)
        steps = (
            ("enter", "station 1 of 2"),
            ("n", "station 2 of 2"),
            ("enter", "It is running"),
            ("enter", "All 30 are finished"),
        )
        for key, text in (*steps, ("enter", "is finished")):
            await user.until(lambda: user.app.settled)
            await user.sees(text, key)
    assert terminal.boss("status")["finished"] == 30


async def test_a_worker_goes_round_an_unattended_shop(live, broker, tmp_path):
    routings = "product,step,station,minutes | P,1,A,1 | P,2,B1,2 | Q,1,B2,3"
    _, terminal = live(
        QUICK, flow="queued", workers="worker | Ana", routings=routings, orders=orders(P=10, Q=4)
    )
    terminal.boss("ping", at=stamp(0))
    outbox = Outbox(tmp_path / "outbox.json")
    outbox.put({"id": "early", "type": "started", "job": "P/2.1", "station": "B1"})
    async with TerminalApp(client(broker, "worker", "Ana"), outbox).run_test() as pilot:
        user = User(pilot)

        async def press(key, text):
            await user.until(lambda: user.app.settled)
            await user.sees(text, key)

        await user.sees("Not yet: P/1.1")
        await user.sees("Go to A")
        await press("n", "Go to B2")
        for text in ("Load B2", "Tend B2", "Go to A", "Load A"):
            await press("enter", text)
        terminal.ask("station", "A", "down")
        await user.sees("Do not start P/1.1")
        assert "Load A" not in user.screen
    assert terminal.boss("status")["orders"]["Q"]["finished"] == 4


@pytest.mark.parametrize(
    ("flow", "keys", "given", "news", "afterwards"),
    [
        ("carried", 2, "Take P", "Put it down", "Your hands are free"),
        ("queued", 1, "Load A", "Do not start O1/1.1", "no order is open"),
    ],
)
async def test_a_hold_takes_back_a_job_that_is_not_started(
    live, broker, tmp_path, flow, keys, given, news, afterwards
):
    _, terminal = live(QUICK, flow=flow, workers="worker | Ana | Ben | Cy")
    terminal.boss("ping", at=stamp(0))
    outbox = Outbox(tmp_path / "outbox.json")
    async with TerminalApp(client(broker, "worker", "Ana"), outbox).run_test() as pilot:
        user = User(pilot)
        for _ in range(keys):
            await user.until(lambda: user.app.settled)
            await pilot.press("enter")
        await user.sees(given)
        terminal.boss("hold_order", order="O1")
        await user.sees(news)
        await user.sees(afterwards)
