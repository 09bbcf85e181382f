"""A new user's path: the README's own commands, on the trial broker and the wall clock."""

import json
import os
import re
import shlex
import signal
import subprocess
import sysconfig
from datetime import UTC, datetime
from pathlib import Path

import pytest

from floortwin.demo.ports import free_port
from tests.support.plants import ROOT
from tests.support.servers import Process, until
from tests.support.window import Window

INSTALLED = Path(sysconfig.get_path("scripts")) / "floortwin"
ANAS_ROUND = {
    "carried": ["Clock in", "Get the next job", "where to?", "Go to Kit", "Wait your turn at Kit"]
    + ["Work at Kit", "step 2 of"],
    "queued": ["I am there", "It is running", "All 20 are finished", "10.1 is finished"],
}


def readme_blocks(kind):
    """Each block's command lines, by the name of their command."""
    blocks = re.findall(rf"```{kind}\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)
    lines = [[shlex.split(line, comments=True) for line in each.splitlines()] for each in blocks]
    assert {words[0] for block in lines for words in block} == {"floortwin"}
    return [{words[1]: [INSTALLED, *words[1:]] for words in block} for block in lines]


def set_local_hour(plant, hour):
    """Move the plant to the time zone in which it is that hour now."""
    west = (datetime.now(UTC).hour - hour + 12) % 24 - 12
    settings = plant / "plant.toml"
    settings.write_text(settings.read_text().replace('"UTC"', f'"Etc/GMT{west:+d}"'))


@pytest.mark.parametrize(
    ("flow", "excel", "hour"),
    [("carried", True, 2), ("carried", False, 16), ("queued", True, 8), ("queued", False, 23)],
)
def test_from_init_to_a_finished_step(flow, excel, hour, tmp_path, stack):
    (live,) = readme_blocks("sh live")
    first = dict(zip(("carried", "queued"), readme_blocks("sh run"), strict=True))[flow]
    address = f"127.0.0.1:{free_port()}"
    home = os.environ | {"XDG_STATE_HOME": str(tmp_path / "state"), "TERM": "xterm-256color"}
    user = {"cwd": tmp_path, "env": home | {"FLOORTWIN_BROKER": address}}

    def enter(*command):
        done = subprocess.run(command, capture_output=True, text=True, timeout=120, **user)
        assert (done.returncode, done.stderr) == (0, ""), done.stdout + done.stderr
        return done.stdout

    enter(*[word for word in first["init"] if word != "--excel"], *(["--excel"] if excel else []))
    name = first["init"][2]
    assert (tmp_path / name / ("plant.xlsx" if excel else "orders.csv")).exists()
    set_local_hour(tmp_path / name, hour)
    assert enter(*first["check"]).startswith(f"{name} has no problems")

    run = [name if word == "my-plant" else word for word in live["run"]]
    daemon = Process([*run, "--listen", address], tmp_path / "log", cwd=tmp_path, env=home)
    stack.enter_context(daemon)
    until(lambda: " is online at " in daemon.log or daemon.process.poll() is not None, 180)
    assert re.match(rf"{name} at .*: 0 pieces finished", enter(*live["status"])), daemon.log

    terminal = stack.enter_context(Window(live["terminal"], **user))
    screen = stack.enter_context(Window(live["tui"], **user))
    greeting, *steps = ANAS_ROUND[flow]
    terminal.sees(greeting)
    for words in steps:
        terminal.sees(words, "\r")
    screen.sees("Kit" if flow == "carried" else "Saw")
    screen.sees("WO-1", "2")
    screen.sees("Ana", "4")
    screen.sees("finished", "6")
    assert json.loads(enter(*live["status"], "--json"))["alerts"] == []

    screen.quits()
    assert daemon.stop(signal.SIGINT) == 0
    terminal.sees("✖ ")
    terminal.quits()
    assert [line for line in daemon.log.splitlines() if not re.search("INFO|Compiling", line)] == []
