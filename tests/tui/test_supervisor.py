"""Keys pressed on the supervisor's screen, against a real daemon."""

import signal

from tests.support.crewed_shop import CREWED_SHOP, orders
from tests.support.plants import stamp
from tests.support.real_shop import PLATING_SHOP
from tests.support.screens import QUICK, User, client
from tui.supervisor import SupervisorApp
from tui.widgets.gantt import Gantt

HOSTILE = "[/x] [bold]R\x1b[2J"


async def test_every_action_on_an_assembly_floor(live, broker):
    """One daemon serves all pages, since it takes seconds to start."""
    _, terminal = live(QUICK)
    terminal.boss("add_order", order=HOSTILE, product="Q", quantity=5, at=stamp(0))
    terminal.ask("worker", "Ana", "clock_in")
    job = terminal.ask("worker", "Ana", "next_job")["job"]
    terminal.ask("worker", "Ben", "clock_in")
    for name in ("Ana", "Ben"):
        terminal.ask("worker", name, "help", reason=HOSTILE)

    async with SupervisorApp(client(broker)).run_test() as pilot:
        user = User(pilot)
        await acknowledge_an_alert(user)
        await user.sees("all commands", "question_mark")
        await user.sees("[/x] [bold]R", "escape", "2")
        await add_change_and_cancel_an_order(user, terminal)
        await user.sees("Sue asked for it", "escape", "3", "r")
        await reassign_and_mark_stops(user, terminal, job)
        await try_changes_and_apply_them(user, terminal)
        await search_the_log_and_correct_an_entry(user, terminal)
        await user.sees("Orders: add", "ctrl+p", *"orders add")
        await user.sees("A new order", "enter")


def order(terminal, name):
    return terminal.boss("status")["orders"].get(name, {})


async def acknowledge_an_alert(user):
    await user.sees("Ben needs help: [/x] [bold]R\\x1b[2J")
    await user.pilot.press("a")
    await user.until(lambda: "Ben needs help" not in user.screen)


async def add_change_and_cancel_an_order(user, terminal):
    await user.fills("a", "A new order", "N1", "P", "x")
    await user.sees("Quantity: give a whole number")
    await user.sees("N1", "backspace", "3", "enter")
    await user.until(lambda: order(terminal, "N1"))
    await user.sees("filter", "slash")
    await user.pilot.press("n", "1", "enter")
    await user.until(lambda: "O1" not in user.screen and "N1" in user.screen)
    await user.sees("‖ held", "h")
    await user.sees("● open", "h")
    await user.fills("p", "Change N1", "7")
    await user.until(lambda: order(terminal, "N1")["priority"] == 7)
    await user.sees("Cancel N1?", "x")
    await user.pilot.press("n")
    assert order(terminal, "N1")["status"] == "open"
    await user.sees("Cancel N1?", "x")
    await user.sees("cancelled", "y")


async def reassign_and_mark_stops(user, terminal, job):
    await user.sees("Ben", "4")
    await user.fills("r", "Give a job", "Ben")
    await user.until(lambda: terminal.ask("worker", "Ben", "next_job")["job"] == job)
    await user.fills("a", "Mark Ana absent", "")
    await user.sees("✖ absent")
    await user.fills("d", "Mark A down", "")
    await user.sees("✖ down")
    await user.sees("Is A up again?", "d")
    await user.pilot.press("y", "a", "5")
    await user.until(
        lambda: (
            terminal.state_of("A") == "idle"
            and terminal.boss("status")["workers"]["Ana"]["state"] != "absent"
        )
    )


async def try_changes_and_apply_them(user, terminal):
    await user.fills("b", "station stops", "A", "300")
    await user.sees("later")
    await user.sees("Set up a change", "x")
    await user.fills("a", "misses", "Cy")
    await user.fills("r", "rush order", "R1", "Q", "2")
    await user.fills("o", "runs longer", "30")
    await user.sees("Make it real: Cy is absent; 2 Q as R1; 30 min", "enter")
    await user.sees("Set up a change", "y")
    assert order(terminal, "R1")["priority"] == 9


async def search_the_log_and_correct_an_entry(user, terminal):
    await user.sees("overtime", "6")
    await user.sees("✓ None", "a")
    await user.sees("a half-done piece comes first", "slash", *"half-done", "enter")
    await user.sees("next_job from worker/Ben", "enter")
    await user.pilot.press("escape")
    await user.fills("c", "Correct entry", "", "1", "", "", "found")
    await user.sees("Record this correction")
    await user.pilot.press("y", "o")
    await user.until(lambda: terminal.boss("status")["finished"] == 1)


async def test_the_schedule_and_a_daemon_that_goes_away(live, broker):
    daemon, terminal = live(
        QUICK, flow="queued", **CREWED_SHOP, orders=orders(PA=300, PB=200, Q=50)
    )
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


async def test_waiting_pieces_and_closed_stations(live, broker):
    _, terminal = live(
        QUICK + '\n[dispatch]\nrule = "fif"',
        flow="queued",
        **PLATING_SHOP,
        shifts="shift,start,end | Early,06:00,08:00",
        station_shifts="station,shift | Bench,Early",
    )
    terminal.ask("station", "Saw", "finished", job="O1/10.1", at=stamp(10))
    terminal.ask("station", "Plater", "started", job="O1/20.1")
    terminal.boss("quarantine", job="O2/10.1", quantity=3, reason=HOSTILE, at=stamp(700))

    async with SupervisorApp(client(broker)).run_test(size=(120, 32)) as pilot:
        user = User(pilot)
        await user.sees("1 overdue")
        await user.sees("until Tue 06:00")
        await user.sees("O1/20.1 was due from Plater Mon 16:10", "2")
        await user.sees("r Ready")
        await user.fills("r", "When is it dry, or back?", "23:00")
        await user.sees("↗ sent out")
        await user.sees("3 of O2/10.1 in quarantine ([/x] [bold]R", "home")
        await user.fills("d", "What are the pieces in quarantine?", "scrap")
        await user.until(lambda: order(terminal, "O2")["scrapped"] == 3)
