"""Keys pressed on a worker's terminal, against a real daemon."""

import pytest

from tests.support.crewed_shop import CREWED_SHOP, orders
from tests.support.plants import stamp
from tests.support.screens import QUICK, User, client
from tui.terminal.app import TerminalApp
from tui.terminal.outbox import Outbox
from twin.protocol.instructions import WorkerMessage


async def test_a_worker_carries_a_piece_and_a_key_outlasts_a_restart(live, broker, tmp_path):
    daemon, terminal = live(QUICK)

    def start():
        return TerminalApp(
            client(broker, "worker", "Ana"), Outbox(tmp_path / "outbox.json")
        ).run_test()

    async with start() as pilot:
        user = User(pilot)
        for text in ("Get the next job", "Take P", "Go to A", "Wait your turn at A", "Work at A"):
            await user.reports("enter", text)
        for key, text in (
            ("p", "Paused"),
            ("enter", "Work at A"),
            ("h", "is being called"),
            ("enter", "Go to B1"),
        ):
            await user.reports(key, text)
        terminal.ask("station", "B1", "down")
        await user.sees("Go to B2")
        await user.reports("enter", "Wait your turn")
        await user.reports("enter", "Work at B2")
        await user.until(lambda: user.app.settled)
        broker.stop()
        await user.sees("Your last key is kept", "enter")
    broker.start()
    async with start() as pilot:
        user = User(pilot)
        await user.sees("O1.1 is finished")
        await user.reports("enter", "Take P")
        await user.fills("s", "Scrap of O1.2", "bent")
        await user.sees("Your hands are free")
        await user.reports("o", "Clock out?")
        await user.sees("You are not clocked in", "y")
    order = terminal.boss("status")["orders"]["O1"]
    assert (order["finished"], order["scrapped"], terminal.alert("help:Ana")) == (
        1,
        1,
        "Ana needs help at A",
    )


async def test_a_worker_tends_a_pair(live, broker, tmp_path):
    _, terminal = live(QUICK, flow="queued", **CREWED_SHOP, orders=orders(PA=30, PB=30))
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
            await user.reports(key, text)
    assert terminal.boss("status")["finished"] == 30


async def test_a_worker_goes_round_an_unattended_shop(live, broker, tmp_path):
    routings = "product,step,station,minutes | P,1,A,1 | P,2,B1,2 | Q,1,B2,3"
    _, terminal = live(
        QUICK, flow="queued", workers="worker | Ana", routings=routings, orders=orders(P=10, Q=4)
    )
    terminal.boss("ping", at=stamp(0))
    outbox = Outbox(tmp_path / "outbox.json")
    outbox.put(WorkerMessage(id="early", type="started", job="P/2.1", station="B1"))
    async with TerminalApp(client(broker, "worker", "Ana"), outbox).run_test() as pilot:
        user = User(pilot)
        await user.sees("Not yet: P/1.1")
        await user.sees("Go to A")
        await user.reports("n", "Go to B2")
        for text in ("Load B2", "Tend B2", "Go to A", "Load A"):
            await user.reports("enter", text)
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
