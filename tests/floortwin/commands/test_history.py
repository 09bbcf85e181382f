import openpyxl
import pytest

import floortwin as api
from adapters.files.plant import load_plant
from benchmarks.weeks import in_process, play
from tests.support.plants import SHARED, stamp
from tests.support.schemas import assert_valid
from tests.support.servers import floortwin
from twin.simulation.randomness import Randomness

LOG = """Job;Item;Task;Anlage;Operator;Start;End;Good;Type
J1;Cog;Turn - Machine 1;Lathe 1;Ana;04.01.2027 06:00;04.01.2027 06:30;0;S
J1;Cog;Turn - Machine 1;Lathe 1;Ana;04.01.2027 06:30;04.01.2027 07:10;10;D
J1;Cog;Turn - Machine 1;Lathe 1;Ana;04.01.2027 06:30;04.01.2027 07:10;10;D
J1;Cog;Pack;Bench;Ben;04.01.2027 08:00;04.01.2027 08:40;10;D
J2;Cog;Turn - Machine 2;Lathe 2;Ben;05.01.2027 06:00;05.01.2027 06:20;5;D
J2;Cog;Pack;Bench;Ben;05.01.2027 08:00;soon;5;D
J2;Cog;Pack;Bench;Ben;05.01.2027 09:00;05.01.2027 09:20;0;B
"""


def test_a_log_becomes_a_plant(tmp_path):
    (tmp_path / "log.csv").write_text(LOG)
    command = "import-log", tmp_path / "log.csv", "--out", tmp_path / "shop"
    assert "--column station=HEADING" in floortwin(*command, status=2)
    result = floortwin(*command, "--column", "station=Anlage", "--json")
    assert [each["row"] for each in result["set_aside"]] == [4, 7, 8]
    plant = load_plant(tmp_path / "shop")
    assert [step.table_minutes for step in plant.routings["Cog"]] == [
        {"Lathe 1": 4, "Lathe 2": 4},
        {"Bench": 4},
    ]
    assert plant.setup("Lathe 1", ("Other", 1), ("Cog", 1)) == 30
    assert [(row.order, row.quantity) for row in plant.orders] == [("J1", 10), ("J2", 5)]


@pytest.mark.skipif(not SHARED.exists(), reason="the real shop's log is not here")
def test_the_real_shops_log_in_both_files(tmp_path):
    for suffix in ("csv", "xlsx"):
        floortwin(
            "import-log", SHARED / "logs" / f"production.{suffix}", "--out", tmp_path / suffix
        )
    assert all(
        p.read_text() == (tmp_path / "xlsx" / p.name).read_text()
        for p in (tmp_path / "csv").glob("*.csv")
    )
    orders = (tmp_path / "csv" / "orders.csv").read_text().splitlines()
    assert len(api.solve(tmp_path / "csv", time_limit=0.5)["operations"]) > len(orders) > 200
    (tmp_path / "csv" / "orders.csv").write_text("\n".join(orders[:4]))
    with (tmp_path / "csv" / "plant.toml").open("a") as settings:
        settings.write("[replan]\nseconds = 0.05\nevery_minutes = 2000")
    with in_process(plant := load_plant(tmp_path / "csv"), None) as daemon:
        assert play(plant, daemon.send, Randomness(0, 0.1), patience=500)[0].unfinished == 0


@pytest.fixture
def job_left_over(local):
    """Fills a journal with one shift, and gives the job that is handed over at its end."""
    d = local(rule="quota", replans=True)
    d.journal.claim("test", "Europe/Budapest")
    job = d.take("Ana")
    d.do_step("Ana", job, 12)
    d.do_step("Ana", job, 20)
    job = d.take("Ana")
    d.do_step("Ana", job, 12)
    d.worker("Ana", "scrapped", job=job, reason="=cracked<b>")
    d.station("B2", "down", 100, reason="jam")
    d.station("B2", "up", 130)
    left = d.take("Ana", 470)
    d.worker("Ana", "clock_out", 479)
    d.worker("Cy", "clock_in", 481)
    return left


def test_a_shift_report(job_left_over, tmp_path):
    report = floortwin("report", "--db", tmp_path / "journal.db", "--shift", "T1", "--json")
    assert_valid(report, "results.report")
    assert (report["finished"], report["end"], report["shifts"][0]["finished"]) == (
        1,
        stamp(480),
        1,
    )
    assert report["shifts"][0]["planned"] > 1 and report["handover"][0]["job"] == job_left_over
    assert report["downtime"] == [{"station": "B2", "reason": "jam", "minutes": 30}]
    first = report["stations"][0]
    assert (first["availability"], first["effectiveness"], first["quality"]) == (0.05, 0.833, 0.667)


def test_the_files_of_a_report_keep_text_as_text(job_left_over, tmp_path):
    outs = "--out", tmp_path / "r.xlsx", "--out", tmp_path / "r.html"
    floortwin("report", "--db", tmp_path / "journal.db", "--shift", "T1", *outs)
    reason = openpyxl.load_workbook(tmp_path / "r.xlsx")["Scrap"]["C2"]
    assert (reason.value, reason.data_type) == ("=cracked<b>", "s")
    assert "=cracked&lt;b&gt;" in (tmp_path / "r.html").read_text()


def test_a_report_leaves_out_what_came_before_its_start(job_left_over, tmp_path):
    assert "0 pieces finished" in floortwin(
        "report", "--db", tmp_path / "journal.db", "--from", "2027-01-04 09:00"
    )
