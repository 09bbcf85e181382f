"""A walk through all that a program may rely on, from the outside alone.

`python -m tests.release1.tour`, run in a checkout of release 1 with this folder copied into it,
wrote `captured.json` and the databases beside it. They are never written again: the tests take the
same walk through today's code and compare.
"""

import gzip
import inspect
import json
import shutil
import signal
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import typer

import floortwin as api
from floortwin.cli import app
from tests.support.plants import stamp
from tests.support.servers import Daemon, Mosquitto, floortwin
from tests.support.terminal import Terminal

HERE = Path(__file__).parent
PLANTS = ("carried", "queued", "crewed")


def script(name):
    """The messages of `<name>.jsonl`, whose lines hold minute, role, sender, type and fields."""
    for number, line in enumerate((HERE / f"{name}.jsonl").read_text().splitlines()):
        minute, role, sender, kind, fields = json.loads(line)
        yield role, sender, {"id": f"{name}-{number}", "type": kind, "at": stamp(minute), **fields}


def shape(value, path=""):
    """Each path through a JSON value with its type. The items of a list share one path."""
    if isinstance(value, dict):
        parts = [shape(each, f"{path}.{key}") for key, each in value.items()]
    elif isinstance(value, list):
        parts = [shape(each, f"{path}[]") for each in value]
    else:
        parts = []
    kinds = {dict: "object", list: "list", str: "text", bool: "flag", type(None): "null"}
    found = {path: kinds.get(type(value), "number")}
    for part in parts:
        for key, kind in part.items():
            if found.get(key, "null") == "null":
                found[key] = kind
    return found


def commands(group=None, name="floortwin"):
    """For each command its arguments in order, and its flags with their environment variables."""
    group = group or typer.main.get_command(app)
    options = [each for each in group.params if each.param_type_name == "option"]
    found = {
        name: {
            "arguments": [each.required for each in group.params if each not in options],
            "flags": {
                flag: {"switch": each.is_flag, "required": each.required, "variable": each.envvar}
                for each in options
                for flag in each.opts
            },
        }
    }
    for own_name, command in getattr(group, "commands", {}).items():
        found |= commands(command, f"{name} {own_name}")
    return found


def functions():
    """Each public function's parameters, with their defaults where those are plain values."""

    def described(parameter):
        plain = isinstance(parameter.default, str | int | float | tuple | None)
        return {
            "name": parameter.name,
            "kind": parameter.kind.name,
            "required": parameter.default is parameter.empty,
            "default": repr(parameter.default) if plain else None,
        }

    return {
        name: [described(each) for each in inspect.signature(function).parameters.values()]
        for name in api.__all__
        if inspect.isfunction(function := getattr(api, name))
    }


def api_results():
    carried, queued, crewed = (HERE / name for name in PLANTS)
    schedule = api.solve(queued, time_limit=0.2)
    absence = {"type": "absence", "worker": "Ben"}
    return {
        "plan": api.plan(api.load_plant(carried), time_limit=0.2),
        "simulate carried": api.simulate(carried),
        "simulate runs": api.simulate(carried, runs=3, what_if=[absence]),
        "simulate schedule": api.simulate(queued, schedule=schedule),
        "solve": schedule,
        "solve crewed": api.solve(crewed, time_limit=0.2),
        "solve front": api.solve(queued, pareto=True, time_limit=0.2),
        "tune": api.tune(carried, lists=1, time_limit=0.2),
    }


def offline_results(folder):
    """What the commands that need no daemon print with --json."""
    lines = [
        ("init", folder / "new"),
        ("check", HERE / "crewed"),
        ("plan", HERE / "carried", "--method", "mpp"),
        ("simulate", HERE / "queued", "--dispatch", "spt"),
        ("solve", HERE / "queued", "--time-limit", 0.2),
        ("import-log", HERE / "log.csv", "--out", folder / "derived"),
    ]
    results = {line[0]: floortwin(*line, "--json") for line in lines}
    return results | {"refusal": floortwin("plan", folder / "nowhere", "--json", status=2)}


@contextmanager
def running(name, folder):
    """A daemon on a copy of the named plant in `folder`, with a terminal and its broker."""
    shutil.copytree(HERE / name, folder / name, dirs_exist_ok=True)
    with (
        Mosquitto(folder) as broker,
        Daemon(folder / name, "--broker", broker.url, "--clock", "events") as daemon,
        Terminal(broker.port) as terminal,
    ):
        daemon.ready()
        yield terminal, broker, daemon


def converse(terminal, name):
    return [terminal.send(*message) for message in script(name)]


def client_results(broker, folder):
    """What the commands that talk to the carried plant's daemon print with --json."""
    (folder / "erp.csv").write_text("order,product,quantity\nE1,Q,5\n")
    lines = [
        ("status",),
        ("order", "add", "C1", "Q", 1),
        ("order", "import", folder / "erp.csv"),
        ("order", "change", "C1", "--priority", 2),
        ("order", "hold", "C1"),
        ("forecast", "--absent", "Ana"),
        ("learned",),
    ]
    return {
        " ".join(map(str, line[:2])): floortwin(*line, "--broker", broker.url, "--json")
        for line in lines
    }


def _capture_floor(name, folder):
    """Play half a shift, pull the plug, and keep the database with what it showed."""
    with running(name, folder) as (terminal, broker, daemon):
        found = {"replies": converse(terminal, name), "status": terminal.boss("status")}
        found["report"] = floortwin("report", folder / name, "--json")
        floortwin("backup", folder / "copy.db", "--db", folder / name / "floortwin.db")
        if name == "carried":
            results = client_results(broker, folder)
            found["commands"] = {key: shape(each) for key, each in results.items()}
        daemon.stop(signal.SIGKILL)
    packed = gzip.compress((folder / "copy.db").read_bytes(), mtime=0)
    (HERE / f"{name}.db.gz").write_bytes(packed)
    return found


def _capture():
    captured = {"commands": commands(), "functions": functions()}
    captured["api"] = {key: shape(each) for key, each in api_results().items()}
    with TemporaryDirectory() as folder:
        results = offline_results(Path(folder))
        captured["offline"] = {key: shape(each) for key, each in results.items()}
    for name in PLANTS:
        with TemporaryDirectory() as folder:
            captured[name] = _capture_floor(name, Path(folder))
    lines = (f"{json.dumps(key)}: {json.dumps(part)}" for key, part in captured.items())
    (HERE / "captured.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    _capture()
