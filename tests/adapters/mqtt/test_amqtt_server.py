"""The trial broker with clients of every kind."""

import random
import re
import signal
import socket
import struct
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

from floortwin.demo.ports import free_port
from tests.support import plants
from tests.support.servers import Daemon, floortwin, until

ACCEPTED = b"\x20\x02\x00\x00"
UNACCEPTABLE_VERSION = b"\x20\x02\x00\x01"
SUBSCRIBE = b"\x82\x06\x00\x01\x00\x01#\x01"
PUBLISH = b"\x32\x06\x00\x01x\x00\x02y"


def packet(body):
    """A CONNECT packet of less than 16 kB."""
    high, low = divmod(len(body), 128)
    return b"\x10" + bytes([low | 128, high] if high else [low]) + body


def connect(name="a", protocol=b"\x00\x04MQTT\x04", properties=b""):
    client_id = len(name).to_bytes(2) + name.encode()
    return packet(protocol + b"\x02\x00\x3c" + properties + client_id)


def dial(port):
    return socket.create_connection(("127.0.0.1", port), timeout=30)


def reset_on_close(connection):
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))


def heard_until_closed(connection):
    heard = b""
    with suppress(ConnectionResetError):
        while data := connection.recv(1024):
            heard += data
    return heard


@pytest.fixture
def trial(tmp_path, stack):
    """A daemon on its own broker, and that broker's port."""
    port = free_port()
    daemon = Daemon(plants.write(tmp_path / "plant"), "--listen", f"127.0.0.1:{port}")
    return stack.enter_context(daemon).ready(), port


def test_the_trial_broker_refuses_other_versions_of_mqtt_in_so_many_words(trial):
    _, port = trial
    for hello in (
        connect(protocol=b"\x00\x04MQTT\x05", properties=b"\x00"),
        connect(protocol=b"\x00\x04MQTT\x05", properties=b"\x03\x21\x03\xe8"),
        connect("long" * 50, b"\x00\x04MQTT\x05", b"\x05\x11\x00\x00\x00\x00"),
        connect(protocol=b"\x00\x06MQIsdp\x03"),
    ):
        with dial(port) as connection:
            connection.sendall(hello)
            assert heard_until_closed(connection) == UNACCEPTABLE_VERSION
    with dial(port) as connection:
        connection.sendall(connect("long" * 50))
        assert connection.recv(4) == ACCEPTED


def test_no_client_and_no_ctrl_c_makes_the_trial_broker_print_a_traceback(trial, stack):
    daemon, port = trial
    randomness = random.Random(1)
    for junk in (
        b"GET / HTTP/1.1\r\n\r\n",
        b"\x10\xff\xff\xff\xff\xff",
        b"\x10\xff\xff\xff\x7f",
        packet(b""),
    ):
        with dial(port) as connection:
            connection.sendall(junk)
            assert heard_until_closed(connection) == b""
    for number in range(150):
        whole = connect(f"c{number % 7}") + SUBSCRIBE + PUBLISH * 3
        with dial(port) as connection:
            if number % 2:
                reset_on_close(connection)
            cut = whole[: randomness.randrange(len(whole) + 1)]
            connection.sendall(cut + randomness.randbytes(randomness.choice([0, 0, 40])))
    name_without_end = packet(b"\x00\x04MQTT\x04\x02\x00\x3c\x7f\xff")
    for unfinished in (b"", connect()[:5], name_without_end, connect() + SUBSCRIBE + PUBLISH[:4]):
        stack.enter_context(dial(port)).sendall(unfinished)
    assert floortwin("status", "--broker", f"127.0.0.1:{port}", "--json")["plant"] == "test"
    assert daemon.stop(signal.SIGINT) == 0
    assert "Traceback" not in daemon.log and " ERROR " not in daemon.log, daemon.log


def test_ctrl_c_is_quiet_while_busy_clients_come_and_go(trial):
    daemon, port = trial
    visits = []

    def come_and_go(name):
        while daemon.process.poll() is None:
            with suppress(OSError), dial(port) as connection:
                reset_on_close(connection)
                connection.sendall(connect(name) + SUBSCRIBE + PUBLISH * 20)
                visits.append(connection.recv(4) + connection.recv(5))

    with ThreadPoolExecutor() as pool:
        clients = [pool.submit(come_and_go, name) for name in "aabc"]
        try:
            until(lambda: len(visits) > 40)
        finally:
            status = daemon.stop(signal.SIGINT)
    assert status == 0 and not any(client.exception() for client in clients)
    assert [line for line in daemon.log.splitlines() if not re.search("INFO|Compiling", line)] == []
