"""Logins, TLS, and what deploy/ ships."""

import os
import re
import shutil
import subprocess
import sys

import pytest

from adapters.connections import Mqtt
from adapters.mqtt import embedded
from adapters.mqtt.address import Broker
from floortwin.demo.ports import free_port
from tests.support import plants
from tests.support.plants import ROOT, stamp
from tests.support.servers import Daemon, Mosquitto, floortwin, need
from tests.support.terminal import Terminal
from twin.errors import InputError

DEPLOY = ROOT / "deploy"
ORDER = {"id": "sneaked in", "type": "add_order", "order": "X", "product": "P", "quantity": 1}


def run(*command, **options):
    return subprocess.run(command, check=True, capture_output=True, text=True, **options)


def assert_confined(port, stack):
    ana = stack.enter_context(
        Terminal(port, login=("Ana", "a"), topics=["worker/Ana/out", "+/+/out"])
    )
    boss = stack.enter_context(
        Terminal(port, login=("supervisor", "s"), topics=["supervisor/supervisor/out"])
    )
    assert ana.ask("worker", "Ana", "clock_in", at=stamp(0))["ok"]
    ana.publish("supervisor", "Ana", ORDER)
    ana.publish("supervisor", "supervisor", ORDER)
    ana.publish("worker", "Ben", {"id": "as Ben", "type": "clock_in"})
    assert ana.ask("worker", "Ana", "next_job")["job"]
    status = boss.ask("supervisor", "supervisor", "status")
    assert list(status["orders"]) == ["O1"] and not status["workers"]["Ben"]["present"]
    ana.ask("worker", "Ana", "next_job")
    assert {topic for topic, _ in ana.heard} <= {"worker/Ana/out"}


def test_the_shipped_access_list_confines_a_terminal(tmp_path, stack):
    passwords = tmp_path / "floortwin.passwords"
    passwords.write_text("floortwin:d-secret\nsupervisor:s\nAna:a\n")
    run(need(shutil.which("mosquitto_passwd"), "Mosquitto"), "-U", passwords)
    shutil.copy(DEPLOY / "floortwin.acl", tmp_path)
    shipped = (DEPLOY / "mosquitto.conf").read_text().replace("/etc/mosquitto", str(tmp_path))
    broker = stack.enter_context(
        Mosquitto(tmp_path, re.sub(r"(?m)^(listener|max_queued).*", "", shipped))
    )
    (tmp_path / "mqtt-password").write_text("d-secret\n")
    folder = plants.write(
        tmp_path / "plant", '[mqtt]\nusername = "floortwin"\npassword_file = "mqtt-password"'
    )
    env = os.environ | {"CREDENTIALS_DIRECTORY": str(tmp_path)}
    daemon = stack.enter_context(
        Daemon(folder, "--broker", broker.url, "--clock", "events", env=env)
    ).ready()
    assert_confined(broker.port, stack)
    assert "refused the login" in floortwin(
        "status", "--broker", broker.url, "--timeout", 1, status=1
    )
    assert "d-secret" not in daemon.log


def test_the_embedded_broker_confines_its_users(tmp_path, stack):
    users = '[mqtt.users]\nAna = {role = "worker", password_file = "a"}\n'
    folder = plants.write(
        tmp_path, users + 'supervisor = {role = "supervisor", password_file = "s"}'
    )
    for name in "as":
        (folder / name).write_text(name)
    port = free_port()
    stack.enter_context(
        Daemon(folder, "--listen", f"127.0.0.1:{port}", "--clock", "events")
    ).ready()
    assert_confined(port, stack)
    floortwin("status", "--broker", f"127.0.0.1:{port}", "--timeout", 1, status=1)


async def test_the_embedded_broker_stays_on_loopback_without_users(tmp_path, monkeypatch):
    monkeypatch.setattr(embedded, "Amqtt", None)  # Should the guard fail, nothing listens.
    with pytest.raises(InputError, match="anyone on the network"):
        await embedded.embedded_broker(
            Broker("0.0.0.0", 1883), Mqtt(), "test", tmp_path
        ).__aenter__()


def make_certificates(folder):
    """Write an authority's key and certificate, and those that it signs for broker and client."""
    new = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2"
    signed = "-CA ca.pem -CAkey ca.key -addext subjectAltName=IP:127.0.0.1"
    for name, signing in (("ca", ""), ("broker", signed), ("client", signed)):
        command = f"{new} {signing} -subj /CN={name} -keyout {name}.key -out {name}.pem"
        run(*command.split(), cwd=folder)


def test_tls_with_client_certificates(tmp_path, stack):
    make_certificates(tmp_path)
    files = (
        f"cafile {tmp_path}/ca.pem\ncertfile {tmp_path}/broker.pem\nkeyfile {tmp_path}/broker.key\n"
    )
    broker = stack.enter_context(
        Mosquitto(tmp_path, files + "require_certificate true\nuse_identity_as_username true\n")
    )
    url = f"mqtts://127.0.0.1:{broker.port}"
    plants.write(
        tmp_path, '[mqtt]\nca_file = "ca.pem"\ncert_file = "client.pem"\nkey_file = "client.key"'
    )
    stack.enter_context(Daemon(tmp_path, "--broker", url)).ready()
    ask = "status", "--broker", url, "--ca-file", "ca.pem", "--json"
    status = floortwin(*ask, "--cert-file", "client.pem", "--key-file", "client.key", cwd=tmp_path)
    assert status["plant"] == "test"
    assert floortwin(*ask, "--timeout", 1, cwd=tmp_path, status=1)["error"]


def test_the_unit_is_valid_and_well_confined(tmp_path):
    analyze = need(shutil.which("systemd-analyze"), "systemd")
    unit = tmp_path / "floortwin.service"
    unit.write_text(
        (DEPLOY / unit.name).read_text().replace("/opt/floortwin/bin/floortwin", sys.executable)
    )
    assert run(analyze, "verify", "--recursive-errors=no", unit).stderr == ""
    assert (
        "Overall exposure"
        in run(analyze, "security", "--offline=true", "--threshold=25", unit).stdout
    )
