import subprocess
import sys

import pytest
import typer

from floortwin.cli import app
from tests.support import plants
from tests.support.plants import ROOT
from tests.support.servers import floortwin


def every_command(group):
    for command in group.commands.values():
        yield command
        yield from every_command(command) if hasattr(command, "commands") else ()


def test_every_command_has_an_example():
    commands = list(every_command(typer.main.get_command(app)))
    assert len(commands) > 20 and all("Example: floortwin" in command.help for command in commands)


def test_from_init_to_a_forecast(tmp_path):
    assert "plant.toml" in floortwin("init", tmp_path, "--json")["files"]
    assert "overwrite" in floortwin("init", tmp_path, status=2)
    assert floortwin("check", tmp_path, "--json")["problems"] == []
    assert floortwin("plan", tmp_path, "--method", "mpp", "--json")["shifts"][0]["quantities"]
    result = floortwin("simulate", tmp_path, "--runs", 20, "--down", "Kit:600", "--json")
    assert result["makespan"] > result["before"]["makespan"]
    assert result["orders"]["WO-1"]["finish_p50"] <= result["orders"]["WO-1"]["finish_p90"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["simulate", "nowhere"], "no such file"),
        (["simulate", ".", "--dispatch", "awj"], "Choose from"),
        (["simulate", ".", "--runs", "many"], "--runs"),
        (["plan", ".", "--start", "soon"], "not a time"),
        (["plan", ".", "--time-limit", "-1"], "out of range"),
        (["run", ".", "--broker", "http://127.0.0.1"], "not a broker's address"),
        (["status", "--plant", "a/b"], "MQTT topic"),
    ],
)
def test_bad_input_ends_with_2_and_one_json_object(tmp_path, arguments, words):
    assert words in floortwin(*arguments, "--json", status=2, cwd=plants.write(tmp_path))["error"]


def test_the_command_line_starts_without_the_slow_libraries():
    program = "import sys, floortwin.cli, floortwin.flows.lookup; print(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True, check=True
    )
    slow = {"numba", "ortools", "sqlalchemy", "asyncua", "textual", "xlsxwriter", "simpy"}
    slow |= {"paho", "twin.protocol.requests"}
    assert slow & set(done.stdout.split()) == set()
