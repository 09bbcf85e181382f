"""Under the wall clock, nobody waits for the compiler."""

import os

import pytest

from floortwin.demo.ports import free_port
from tests.support.servers import Daemon, floortwin, until
from tests.support.terminal import Terminal


def start(folder, flow, stack, **environment):
    floortwin("init", folder / "test", "--flow", flow)
    port = free_port()
    daemon = Daemon(folder / "test", "--listen", f"127.0.0.1:{port}", env=os.environ | environment)
    return stack.enter_context(daemon), port


@pytest.mark.parametrize("flow", ["carried", "queued"])
def test_the_daemon_answers_before_anything_is_compiled(flow, tmp_path, stack):
    _, port = start(tmp_path, flow, stack, NUMBA_CACHE_DIR=str(tmp_path / "empty"))
    said = floortwin("status", "--broker", f"127.0.0.1:{port}", "--timeout", 100)
    assert "The daemon is starting" in said
    terminal = stack.enter_context(Terminal(port))
    terminal.ask("worker", "Ana", "clock_in")
    assert terminal.ask("worker", "Ana", "next_job")["job"]
    assert terminal.boss("status")["plan"]["version"] == 0


def test_the_look_ahead_comes_with_the_first_plan(tmp_path, stack):
    daemon, port = start(tmp_path, "carried", stack)
    daemon.ready()
    terminal = stack.enter_context(Terminal(port))
    until(lambda: terminal.boss("status")["plan"]["version"], 180)
    terminal.ask("worker", "Ana", "clock_in")
    assert terminal.ask("worker", "Ana", "next_job")["why"]["rule"] == "lookahead"
