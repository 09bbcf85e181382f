"""Against node-opcua, which shares no code with our client."""

import re
import tomllib

import pytest

from floortwin.demo.ports import free_port
from tests.support import plants
from tests.support.plants import stamp
from tests.support.relay import Relay
from tests.support.servers import Peer, floortwin, until

STATIONS = """
[opcua.stations.A]
state = "nsu=urn:plant;s=A.State"
states = "packml"
good = "Objects/A/Good"
write_job = "A/Job"
"""


def settings(port, more="insecure = true", stations=STATIONS):
    return f'[[opcua]]\nendpoint = "opc.tcp://127.0.0.1:{port}"\n{more}\n{stations}'


@pytest.fixture
def server(tmp_path, stack):
    def start(port, **more):
        peer = Peer("opcua.js", tmp_path, port=port, stations=["A"], pki=str(tmp_path), **more)
        return stack.enter_context(peer)

    return start


def good(terminal):
    return terminal.boss("status")["stations"]["A"]["good"]


def test_a_late_start_bad_status_and_a_restart_with_shifted_namespaces(live, server):
    port = free_port()
    _, terminal = live(settings(port))
    assert "no connection" in until(lambda: terminal.alert("feed:A"))
    peer = server(port, values={"A.Good": 700})
    until(lambda: terminal.state_of("A") == "idle")
    assert (good(terminal), terminal.alert("feed:A")) == (0, "")
    peer.tell(set={"A.State": 9})
    until(lambda: terminal.state_of("A") == "down")
    peer.tell(set={"A.State": 4}, status="BadSensorFailure")
    assert "BadSensorFailure" in until(lambda: terminal.alert("feed:A"))
    assert terminal.state_of("A") == "unknown"
    peer.stop()
    peer.settings |= {"shift": 2, "values": {"A.State": 6, "A.Good": 3}}
    peer.start()
    until(lambda: terminal.state_of("A") == "busy")
    assert good(terminal) == 3


def test_a_cut_is_noticed_and_no_piece_is_lost(live, server, stack):
    peer = server(port := free_port(), values={"A.Good": 65_530})
    stack.callback((relay := Relay(port)).close)
    _, terminal = live(settings(relay.port))
    until(lambda: terminal.state_of("A") == "idle")
    job = terminal.ask("worker", "Ana", "next_job", at=stamp(0))["job"]
    terminal.ask("worker", "Ana", "started", job=job, station="A")
    until(lambda: peer.tell(get="A.Job") == job)
    relay.cut = True
    for count in range(65_531, 65_547):
        peer.tell(set={"A.Good": count % 2**16})
    until(lambda: terminal.state_of("A") == "unknown", seconds=10)
    relay.cut = False
    until(lambda: terminal.state_of("A") == "idle")
    assert good(terminal) == 16
    assert terminal.ask("worker", "Ana", "next_job")["step"] == 2


def test_encryption_trust_and_login(server, tmp_path):
    server(port := free_port(), secure=True)
    (tmp_path / "right").write_text("secret"), (tmp_path / "wrong").write_text("guess")

    def check(more, status=2):
        plants.write(tmp_path, settings(port, f'username = "plc"\n{more}'))
        return floortwin("check", tmp_path, "--connect", status=status)

    refusal = check('password_file = "right"')
    assert "is not trusted" in refusal
    assert "is not trusted" in check('server_certificate = "opcua/client.der"')
    trust = re.search(r'server_certificate = ".*?"', refusal)[0]
    assert "check username and password_file" in check(f'{trust}\npassword_file = "wrong"')
    assert "A: idle" in check(f'{trust}\npassword_file = "right"', status=0)
    assert (tmp_path / "opcua" / "client.pem").stat().st_mode & 0o077 == 0


def test_browse_prints_a_block_that_works_and_check_names_each_fault(server, tmp_path):
    server(port := free_port())
    url = f"opc.tcp://127.0.0.1:{port}"
    assert "set insecure = true" in floortwin("opcua", "browse", url, status=1, cwd=tmp_path)
    block = floortwin("opcua", "browse", url, "--insecure", "--json")["settings"]
    assert set(tomllib.loads(block)["opcua"][0]["stations"]["A"]) == {
        "state",
        "states",
        "good",
        "scrap",
    }
    assert floortwin("check", plants.write(tmp_path, block), "--connect", "--json")["feeds"] == {
        "A": "idle"
    }
    faulty = (
        '[opcua.stations]\nA.state = "nsu=urn:nowhere;i=1"\nB1.good = "A/Goood"\nB2.state ='
        ' "nsu=urn:plant;s=X"'
    )
    plants.write(tmp_path, settings(port, stations=faulty))
    problems = floortwin(
        "check", tmp_path, "--connect", "--broker", f"127.0.0.1:{free_port()}", "--json", status=2
    )
    causes = "cannot be reached", "no namespace urn:nowhere", "has no 'Goood'", "BadNodeIdUnknown"
    assert all(
        cause in each["cause"] for cause, each in zip(causes, problems["problems"], strict=True)
    )
