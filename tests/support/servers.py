"""Real servers and daemons as subprocesses, on loopback."""

import getpass
import glob
import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pytest

from floortwin.demo.ports import free_port
from tests.support.forked import run_command
from tests.support.plants import ROOT

PEERS = ROOT / "tests" / "peers"


def until(condition, seconds=60, what="the condition"):
    """The first true value of `condition`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"{what} did not come within {seconds} s"
        time.sleep(0.02)
    return value


def need(found, what):
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not installed")
    return found


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def floortwin(*arguments, status=0, cwd=None):
    """Run a command to its end; with --json, give the object that it printed."""
    done = run_command(list(map(str, arguments)), cwd)
    assert done.returncode == status and "Traceback" not in done.stderr, done.stdout + done.stderr
    return json.loads(done.stdout) if "--json" in arguments else done.stdout + done.stderr


class Process:
    def __init__(self, command, log, **options):
        self.command, self.log_file, self.options = list(map(str, command)), Path(log), options
        self.start()

    def start(self):
        with self.log_file.open("a") as log:
            self.process = subprocess.Popen(
                self.command, **{"stdout": log, "stderr": log, **self.options}
            )

    @property
    def log(self):
        return self.log_file.read_text()

    def stop(self, number=signal.SIGTERM):
        if self.process.poll() is None:
            self.process.send_signal(number)
        try:
            return self.process.wait(20)
        finally:
            self.process.kill()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()


class Mosquitto(Process):
    def __init__(self, folder, settings="allow_anonymous true\n"):
        program = need(shutil.which("mosquitto", path=f"{os.defpath}:/usr/sbin"), "Mosquitto")
        self.port = free_port()
        self.url = f"mqtt://127.0.0.1:{self.port}"
        (folder / "mosquitto.conf").write_text(
            f"user {getpass.getuser()}\nset_tcp_nodelay true\nmax_queued_messages 100000\n"
            f"listener {self.port} 127.0.0.1\n{settings}"
        )
        super().__init__([program, "-c", folder / "mosquitto.conf"], folder / "mosquitto.log")

    def start(self):
        super().start()
        until(lambda: listens(self.port) or self.process.poll() is not None, what="Mosquitto")
        assert self.process.poll() is None, self.log


class Daemon(Process):
    def __init__(self, folder, *arguments, **options):
        command = [sys.executable, "-m", "floortwin", "run", folder, *arguments]
        self._starts = 0
        super().__init__(command, Path(folder) / "daemon.log", **options)

    def start(self):
        self._starts = self.log.count(" is online at ") if self.log_file.exists() else 0
        super().start()

    def ready(self):
        def online():
            assert self.process.poll() is None, self.log
            return self.log.count(" is online at ") > self._starts

        until(online, 180, "the daemon")
        return self


class Postgres(Process):
    def __init__(self):
        programs = Path(need(glob.glob("/usr/lib/postgresql/*/bin"), "PostgreSQL")[-1])
        self.folder, self.port = Path(tempfile.mkdtemp()), free_port()
        as_user = {"user": "postgres", "cwd": "/"} if os.geteuid() == 0 else {}
        if as_user:
            shutil.chown(self.folder, "postgres")
        data, self._ready = self.folder / "data", [programs / "pg_isready", "-qh", "127.0.0.1"]
        create = [
            programs / "initdb",
            "-D",
            data,
            "-A",
            "trust",
            "-U",
            "floortwin",
            "-E",
            "UTF8",
            "-N",
        ]
        subprocess.run(create, check=True, capture_output=True, **as_user)
        self.url = f"postgresql://floortwin@127.0.0.1:{self.port}/postgres"
        command = [programs / "postgres", "-D", data, "-h", "127.0.0.1", "-p", self.port, "-k", ""]
        super().__init__(command, self.folder / "log", **as_user)

    def start(self):
        super().start()
        until(lambda: subprocess.run([*self._ready, "-p", str(self.port)]).returncode == 0)

    def __exit__(self, *_):
        self.stop(signal.SIGINT)
        shutil.rmtree(self.folder)


class Peer(Process):
    """A Node.js program of tests/peers, which takes a JSON command a line and answers each."""

    def __init__(self, script, folder, **settings):
        need(shutil.which("node") and (PEERS / "node_modules").exists(), "`make peers`")
        self.script, self.settings = script, settings
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        super().__init__(["node", PEERS / script], folder / f"{script}.log", **pipes)

    def start(self):
        super().start()
        self.tell(**self.settings)

    def tell(self, **command):
        print(json.dumps(command), file=self.process.stdin, flush=True)
        while not (line := self.process.stdout.readline()).startswith("@@"):
            assert line, self.log
        return json.loads(line[2:])
