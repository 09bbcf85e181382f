import json
import shutil
import signal
import subprocess
import sys

import openpyxl
import psutil
import pytest

from adapters.files.instances import load_instance
from tests.planners.test_crews import HALL
from tests.support import plants
from tests.support.plants import EXAMPLES, SHARED
from tests.support.servers import floortwin, until
from twin.errors import InputError

HOSTILE = "=1+1<script>"


def shape(path):
    return {
        name: [dict(step.table_minutes) for step in steps]
        for name, steps in load_instance(path).routings.items()
    }


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("2 2 1.5\r\n2 1 1 3 2 1 0 2 4\r\n1 1 2 5\r\n\r\n", [{"M1": 3}, {"M1": 0, "M2": 4}]),
        ("2\t2\n2 1 0 3 2 0 0 1 4\n1 1 1 5", [{"M0": 3}, {"M0": 0, "M1": 4}]),
        ("# classic\n2 2\n1 3 0 4\n0 2 1 5\n", [{"M1": 3}, {"M0": 4}]),
    ],
)
def test_dialects(tmp_path, text, first):
    (tmp_path / "file").write_text(text)
    assert shape(tmp_path / "file")["J1"] == first


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "line 1"),
        ("3 2 1\n1 1 1 3\n", "line 1: it announces 3 jobs"),
        ("2 2 1\n1 1 1 3\n2 1 1 3 1\n", "line 3: the line ends within operation 2"),
        ("1 2 1\n1 1 1 3 7 7\n", "line 2: 2 numbers are left over"),
        ("1 2 1\n1 1 3 3\n", "line 2: there is no machine 3"),
    ],
)
def test_a_broken_file_names_its_line(tmp_path, text, words):
    (tmp_path / "file").write_text(text)
    with pytest.raises(InputError, match=words):
        load_instance(tmp_path / "file")


@pytest.mark.skipif(not SHARED.exists(), reason="the published files are not here")
def test_every_published_file_is_read_or_refused_by_line():
    folders = [SHARED / "benchmarks" / name for name in ("fjsp", "jobshop", "dialects")]
    for path in (path for folder in folders for path in folder.rglob("*.*")):
        if "malformed" in path.parts:
            with pytest.raises(InputError, match=r"line \d+"):
                load_instance(path)
        else:
            assert len(shape(path)) == int(path.read_text().split()[0])


def test_exports_hold_the_staffing_and_keep_text_as_text(tmp_path):
    plants.write(
        tmp_path,
        flow="queued",
        **HALL,
        orders=f"order,product,quantity | {HOSTILE},PA,20 | O2,PB,20",
    )
    outs = [
        word
        for suffix in ("csv", "xlsx", "html", "json")
        for word in ("--out", tmp_path / f"out.{suffix}")
    ]
    result = floortwin("solve", tmp_path, "--time-limit", 0.2, "--json", *outs)
    assert f"'{HOSTILE},1,1,20,A" in (tmp_path / "out.csv").read_text()
    assert "D4,W1,A,parallel" in (tmp_path / "out-staffing.csv").read_text()
    book, page = openpyxl.load_workbook(tmp_path / "out.xlsx"), (tmp_path / "out.html").read_text()
    assert {cell.data_type for cell in book["schedule"]["A"]} == {"s"} and book[
        "staffing"
    ].max_row == 3
    assert "<script" not in page and "&lt;script&gt;" in page and "Staffing by shift" in page
    replayed = floortwin("simulate", tmp_path, "--schedule", tmp_path / "out.json", "--json")
    assert replayed["operations"] == result["operations"]


def test_a_replay_with_scatter_and_one_that_does_not_fit(tmp_path):
    file = tmp_path / "schedule.json"
    result = floortwin("solve", EXAMPLES / "line", "--time-limit", 0.3, "--json", "--out", file)
    runs = floortwin("simulate", EXAMPLES / "line", "--schedule", file, "--runs", 50, "--json")
    assert result["makespan"] < runs["makespan"] < runs["makespan_p90"] < 1.2 * result["makespan"]
    file.write_text(json.dumps(result | {"operations": result["operations"][1:]}))
    assert "is missing" in floortwin("simulate", EXAMPLES / "line", "--schedule", file, status=2)


def test_ctrl_c_gives_the_best_so_far():
    command = [
        sys.executable,
        "-m",
        "floortwin",
        "solve",
        EXAMPLES / "line",
        "--time-limit",
        "900",
        "--json",
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        until(lambda: psutil.Process(process.pid).cpu_times().user > 3)
        process.send_signal(signal.SIGINT)
        assert len(json.loads(process.communicate(timeout=120)[0])["operations"]) == 300
    assert process.returncode == 0


def test_tuned_tables_are_saved_and_control_the_daemon(tmp_path, live, broker):
    shutil.copytree(EXAMPLES / "line", folder := tmp_path / "line")
    assert "floortwin tune" in floortwin("simulate", folder, "--dispatch", "tables", status=2)
    tuned = floortwin("tune", folder, "--time-limit", 0.3, "--json")
    assert (
        floortwin("simulate", folder, "--dispatch", "tables", "--json")["makespan"] == tuned["best"]
    )
    tables = {path.stem: path.read_text() for path in folder.glob("*.csv")}
    _, terminal = live('[dispatch]\nrule = "tables"', flow="queued", **tables)
    assert terminal.ask("station", "M1", "next_job", at=plants.stamp(0))["why"]["rule"] == "tables"


def test_a_point_of_a_front_is_handed_to_the_daemon(tmp_path, live, broker):
    _, terminal = live("[replan]\nseconds = 0.1", flow="queued")
    outs = "--out", tmp_path / "front.json", "--out", tmp_path / "front.html"
    floortwin("solve", tmp_path / "plant", "--pareto", "--time-limit", 0.3, *outs)
    assert "<circle" in (tmp_path / "front.html").read_text()
    floortwin("adopt", tmp_path / "front.json", "--point", 1, "--broker", broker.url)
    assert terminal.boss("status")["plan"]["method"] == "master"
    floortwin("pin", "O1/2.1", "--broker", broker.url)
    assert terminal.boss("status")["pins"] == ["O1/2.1"]


def test_the_demo_shows_a_machine_shop():
    result = floortwin("demo", "--flow", "queued", "--headless", "--shifts", 1, "--json")
    assert result["finished"] > 100 and result["replans"] > 8 and len(result["story"]) == 4
