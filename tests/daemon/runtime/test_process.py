"""The daemon as a process, behind Debian's Mosquitto."""

import json
import random
import signal
import socket
import threading
import urllib.request
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from adapters.files.plant import load_plant
from floortwin.demo.ports import free_port
from floortwin.flows.lookup import floor_of
from floortwin.terminals import Terminals
from tests.support import plants
from tests.support.plants import MONDAY, stamp
from tests.support.servers import floortwin, until
from twin.flows.opening import initial_state
from twin.simulation.randomness import Breakdown, Randomness

BUSY = {"orders": "order,product,quantity | O1,P,500 | O2,Q,40"}


def floor_in(folder, send, randomness):
    """A twin of the plant in `folder`, whose workers and stations ask the daemon."""
    plant = load_plant(folder)
    terminals = Terminals(send)
    return floor_of(plant)(
        plant, initial_state(plant, MONDAY), terminals, randomness, terminals.report_station
    )


def test_a_whole_shift_with_a_breakdown(live, tmp_path):
    daemon, terminal = live(**BUSY)
    randomness = Randomness(1, 0.15, scripted=(Breakdown(MONDAY + 100, MONDAY + 160, "B1"),))
    made = floor_in(tmp_path / "plant", terminal.send, randomness).run(MONDAY + 481)
    status = terminal.boss("status")
    assert status["finished"] == made.finished > 25
    assert status["plan"]["version"] >= 9 and terminal.online is True
    assert "B1 went down" in daemon.log and "shift T2 began" in daemon.log
    assert daemon.stop() == 0
    until(lambda: terminal.online is False)


class Interrupter:
    """Sends messages, and at some of them kills and restarts a server within milliseconds."""

    def __init__(self, terminal, victims):
        """`victims` gives the server to kill, by how many messages have been sent."""
        self._terminal = terminal
        self._victims = victims
        self._random = random.Random(2)
        self.sent = []
        self.killers = []

    def send(self, role, name, message):
        if victim := self._victims.get(len(self.sent)):
            killer = threading.Timer(self._random.uniform(0, 0.004), self._restart, [victim])
            self.killers.append(killer)
            killer.start()
        reply = self._terminal.send(role, name, message)
        self.sent.append((role, name, message, reply))
        return reply

    @staticmethod
    def _restart(victim):
        victim.stop(signal.SIGKILL)
        victim.start()


def test_kills_and_a_broker_restart_lose_and_double_nothing(live, broker, tmp_path):
    daemon, terminal = live("[replan]\nevery_minutes = 9999", "--dispatch", "ajw", **BUSY)
    interrupter = Interrupter(terminal, {40: daemon, 110: broker, 170: daemon, 240: daemon})

    def add_order(number):
        """A message that would show if it were applied twice."""
        return terminal.boss(
            "add_order", order=f"N{number}", product="Q", quantity=1, release=stamp(9999)
        )

    with ThreadPoolExecutor(4) as pool:
        playing = pool.submit(
            floor_in(tmp_path / "plant", interrupter.send, Randomness(1, 0.15)).run, MONDAY + 481
        )
        until(lambda: len(interrupter.sent) >= 38)
        added = list(pool.map(add_order, range(6)))
        made = playing.result()
    for killer in interrupter.killers:
        killer.join()
    status = terminal.boss("status")
    assert len(interrupter.killers) == 4 and all(reply["added"] for reply in added)
    assert status["finished"] == made.finished and len(status["orders"]) == 8
    assert sum(each["good"] for each in status["stations"].values()) == sum(
        s.good for s in made.stations.values()
    )
    for role, name, message, reply in interrupter.sent[::7]:
        assert terminal.send(role, name, message) == reply


def test_a_reload_and_a_refused_one(live, tmp_path):
    daemon, terminal = live()
    plants.write(tmp_path / "plant", orders="order,product,quantity | O1,P,10 | O2,Q,1")
    daemon.process.send_signal(signal.SIGHUP)
    until(lambda: "O2" in terminal.boss("status")["orders"])
    plants.write(tmp_path / "plant", orders="order,product,quantity | O1,Nothing,10")
    daemon.process.send_signal(signal.SIGHUP)
    assert "unknown product 'Nothing'" in until(lambda: terminal.alert("reload_refused:"))
    assert terminal.ask("worker", "Ana", "next_job", at=stamp(0))["job"]


def test_a_second_daemon_refuses_to_start(live, broker, tmp_path):
    live()
    twin = plants.write(tmp_path / "copy")
    for folder, db in (
        (twin, "plant/floortwin.db"),
        (tmp_path / "plant", "other.db"),
        (twin, "third.db"),
    ):
        assert "Another floortwin daemon" in floortwin(
            "run", folder, "--broker", broker.url, "--db", tmp_path / db, status=1
        )


def test_a_crashed_planner_leaves_the_last_plan_and_raises_an_alert(live):
    daemon, terminal = live()
    version = terminal.boss("status")["plan"]["version"]
    (planner,) = (
        p for p in psutil.Process(daemon.process.pid).children() if "spawn_main" in str(p.cmdline())
    )
    planner.suspend()
    terminal.boss("replan")
    with pytest.raises(TimeoutError):
        terminal.send(
            "supervisor", "Sue", {"id": "held back by the replan", "type": "status"}, seconds=0.4
        )
    planner.kill()
    assert until(lambda: terminal.alert("replan_failed:"))
    assert terminal.boss("status")["plan"]["version"] == version
    terminal.boss("replan")
    assert terminal.boss("status")["plan"]["version"] == version + 1


def test_systemd_metrics_and_health_under_the_wall_clock(live, broker, tmp_path, stack):
    notices = stack.enter_context(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM))
    port = free_port()
    notices.bind(f"\0floortwin-{port}")
    notices.settimeout(60)
    env = {"NOTIFY_SOCKET": f"@floortwin-{port}", "WATCHDOG_USEC": "2000000", "JOURNAL_STREAM": "1"}
    env["STATE_DIRECTORY"] = str(tmp_path / "state")
    shifts = "shift,start,end | T1,00:00,12:00 | T2,12:00,00:00"
    daemon, terminal = live("", "--clock", "wall", "--metrics-port", port, env=env, shifts=shifts)
    assert notices.recv(99) == b"READY=1"
    assert notices.recv(99) == b"WATCHDOG=1"
    assert terminal.ask("worker", "Ana", "next_job")["job"] == "O1.1"
    assert terminal.boss("forecast")["orders"]["O1"]["on_time"] == 1

    def get(path):
        try:
            return urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
                f"http://127.0.0.1:{port}/{path}"
            )
        except urllib.error.HTTPError as error:
            return error

    assert b'floortwin_messages_total{result="ok"}' in get("metrics").read()
    assert json.load(get("health")) == {"ok": True, "troubles": []}
    assert daemon.log.startswith("<") and (tmp_path / "state" / "floortwin.db").exists()
    broker.stop()
    until(lambda: get("health").status == 503)


def test_a_machine_shop_through_a_breakdown_and_a_kill(live, tmp_path):
    orders = "order,product,quantity,release | O1,P,30,2027-01-04 06:00 | O2,P,25,2027-01-04 06:00"
    daemon, terminal = live(
        "[replan]\nseconds = 0.1", flow="queued", orders=orders, setups="minutes | 3"
    )
    randomness = Randomness(1, 0.15, scripted=(Breakdown(MONDAY + 20, MONDAY + 50, "B1"),))
    floor = floor_in(tmp_path / "plant", terminal.send, randomness)
    floor.run(MONDAY + 40)
    daemon.stop(signal.SIGKILL)
    daemon.start()
    assert floor.run().finished == 55 == terminal.boss("status")["finished"]
    assert terminal.boss("forecast")["orders"]["O2"]["on_time"] == 1
