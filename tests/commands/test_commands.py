import pytest
import typer

from floortwin.cli import app
from tests.support import plants
from tests.support.plants import stamp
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


def test_the_demo_runs_a_shift():
    result = floortwin("demo", "--headless", "--shifts", 1, "--json")
    assert result["finished"] > 100 and result["answers"] > 2000
    assert result["replans"] >= 10 and result["opcua_events"] > 100 and len(result["story"]) == 4


@pytest.fixture
def floor(live, broker, tmp_path):
    """A daemon's terminal, and a function that runs a supervisor's command against it."""
    _, terminal = live("[replan]\nseconds = 0.1")
    terminal.ask("worker", "Ana", "clock_in", at=stamp(0))

    def command(*arguments, **options):
        return floortwin(
            *arguments, "--broker", broker.url, "--plant", "test", cwd=tmp_path, **options
        )

    return terminal, command


def test_commands_about_orders(floor, tmp_path):
    terminal, command = floor

    def order(name, *keys):
        return [terminal.boss("status")["orders"][name][key] for key in keys]

    (tmp_path / "erp.csv").write_text("Order No;Part No;Qty;Due\n=E1;Q;5;08.01.2027\n")
    assert command("order", "import", "erp.csv", "--json")["added"] == ["=E1"]
    assert command("order", "import", "erp.csv", "--json")["added"] == []
    assert order("=E1", "product", "quantity") == ["Q", 5]
    command("order", "add", "[/x]\x1b[2J", "P", 2)
    assert order("[/x]\x1b[2J", "product", "quantity", "status") == ["P", 2, "open"]
    for verb, status in (("hold", "held"), ("resume", "open"), ("cancel", "cancelled")):
        command("order", verb, "=E1")
        assert order("=E1", "status") == [status]
    command("order", "change", "O1", "--priority", 3)
    assert order("O1", "priority", "quantity") == [3, 10]
    command("correct", "--order", "O1", "--finished", 1, "--reason", "found")
    assert order("O1", "finished") == [1]
    assert "no order 'O9'" in command("order", "cancel", "O9", status=2)
    assert command("status", "--json")["finished"] == 1
    assert "[/x]\\x1b[2J" in command("status")


def test_commands_about_people_stations_and_plans(floor, tmp_path):
    terminal, command = floor
    job = terminal.ask("worker", "Ana", "next_job")["job"]
    for kind, at in ("started", 0), ("finished", 12):
        terminal.ask("worker", "Ana", kind, job=job, station="A", at=stamp(at))
    terminal.ask("worker", "Ben", "clock_in")

    command("reassign", job, "Ben")
    assert terminal.boss("status")["workers"]["Ana"]["job"] is None
    assert terminal.ask("worker", "Ben", "next_job")["job"] == job
    assert command("absence", "Cy", "--json")["end"] == stamp(960)
    assert terminal.boss("status")["workers"]["Cy"]["state"] == "absent"
    assert command("downtime", "B2", "--minutes", 30, "--json")["end"] == stamp(42)
    assert terminal.state_of("B2") == "down"
    command("overtime", 30)
    plan = terminal.boss("status")["plan"]
    assert plan["shifts"][0]["end"] == stamp(510)
    command("replan")
    assert terminal.boss("status")["plan"]["version"] == plan["version"] + 1

    assert "Without the change" in command("forecast", "--absent", "Ana", "--rush", "P:5")
    assert list(terminal.boss("status")["orders"]) == ["O1"]
    command("learned", "--out", "review")
    _, row = (tmp_path / "review" / "learned-routings.csv").read_text().splitlines()
    assert row.startswith("P,1,A,")
    floortwin("backup", "copy.db", "--db", "plant/floortwin.db", cwd=tmp_path)
    copy = floortwin("simulate", "plant", "--db", "copy.db", "--json", cwd=tmp_path)
    assert copy["start"] == stamp(12)
