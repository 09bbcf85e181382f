import json
import signal
import subprocess
import sys

import psutil

from tests.support.plants import EXAMPLES
from tests.support.servers import floortwin, until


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


def test_a_point_of_a_front_is_handed_to_the_daemon(tmp_path, live, broker):
    _, terminal = live("[replan]\nseconds = 0.1", flow="queued")
    outs = "--out", tmp_path / "front.json", "--out", tmp_path / "front.html"
    floortwin("solve", tmp_path / "plant", "--pareto", "--time-limit", 0.3, *outs)
    assert "<circle" in (tmp_path / "front.html").read_text()
    floortwin("adopt", tmp_path / "front.json", "--point", 1, "--broker", broker.url)
    assert terminal.boss("status")["plan"]["method"] == "master"
    floortwin("pin", "O1/2.1", "--broker", broker.url)
    assert terminal.boss("status")["pins"] == ["O1/2.1"]
