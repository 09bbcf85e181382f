import pytest

from tests.support.plants import stamp
from tests.support.servers import floortwin


@pytest.fixture
def job(floor):
    """Ana's piece, whose first step took her twelve minutes. Ben is at work too."""
    terminal, _ = floor
    job = terminal.ask("worker", "Ana", "next_job")["job"]
    terminal.ask("worker", "Ana", "started", job=job, station="A", at=stamp(0))
    terminal.ask("worker", "Ana", "finished", job=job, station="A", at=stamp(12))
    terminal.ask("worker", "Ben", "clock_in")
    return job


def test_commands_about_people_and_stations(floor, job):
    terminal, command = floor
    command("reassign", job, "Ben")
    assert terminal.boss("status")["workers"]["Ana"]["job"] is None
    assert terminal.ask("worker", "Ben", "next_job")["job"] == job
    assert command("absence", "Cy", "--json")["end"] == stamp(960)
    assert terminal.boss("status")["workers"]["Cy"]["state"] == "absent"
    assert command("downtime", "B2", "--minutes", 30, "--json")["end"] == stamp(42)
    assert terminal.state_of("B2") == "down"


def test_commands_about_shifts_and_plans(floor, job):
    terminal, command = floor
    command("overtime", 30)
    plan = terminal.boss("status")["plan"]
    assert plan["shifts"][0]["end"] == stamp(510)
    command("replan")
    assert terminal.boss("status")["plan"]["version"] == plan["version"] + 1

    assert "Without the change" in command("forecast", "--absent", "Ana", "--rush", "P:5")
    assert list(terminal.boss("status")["orders"]) == ["O1"]


def test_what_was_learned_and_done_can_be_copied_out(floor, job, tmp_path):
    _, command = floor
    command("learned", "--out", "review")
    _, row = (tmp_path / "review" / "learned-routings.csv").read_text().splitlines()
    assert row.startswith("P,1,A,")
    floortwin("backup", "copy.db", "--db", "plant/floortwin.db", cwd=tmp_path)
    copy = floortwin("simulate", "plant", "--db", "copy.db", "--json", cwd=tmp_path)
    assert copy["start"] == stamp(12)
