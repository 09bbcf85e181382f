import json
import shutil

from tests.support import plants
from tests.support.plants import EXAMPLES
from tests.support.servers import floortwin


def test_a_replay_with_scatter_and_one_that_does_not_fit(tmp_path):
    file = tmp_path / "schedule.json"
    result = floortwin("solve", EXAMPLES / "line", "--time-limit", 0.3, "--json", "--out", file)
    runs = floortwin("simulate", EXAMPLES / "line", "--schedule", file, "--runs", 50, "--json")
    assert result["makespan"] < runs["makespan"] < runs["makespan_p90"] < 1.2 * result["makespan"]
    file.write_text(json.dumps(result | {"operations": result["operations"][1:]}))
    assert "is missing" in floortwin("simulate", EXAMPLES / "line", "--schedule", file, status=2)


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
