"""The daemon's own round, when a part of it fails."""

import pytest

from adapters import systemd
from adapters.connections import Mqtt
from adapters.feeds.readings import StateReading
from adapters.metrics import Metrics
from adapters.mqtt.address import broker_at
from daemon.handlers import stations
from daemon.runtime.health import RECURRING_FAULTS
from daemon.runtime.service import Service


@pytest.fixture
def service(local, tmp_path, monkeypatch):
    """A service whose link is never started, and which makes no plans."""
    broker = broker_at("mqtt://127.0.0.1:1883", Mqtt(), tmp_path)
    made = Service(local(rule="quota").ledger, broker, Metrics())
    made.ready = True
    made.health.pulse_seconds = 0
    made.link.subscribed.set()
    monkeypatch.setattr(made.replanner, "turn", lambda: None)
    return made


def fail(*_):
    raise RuntimeError


def test_a_recurring_fault_shows_in_health_and_starves_the_watchdog(service, monkeypatch):
    fed = []
    monkeypatch.setattr(systemd, "notify", fed.append)
    with monkeypatch.context() as broken:
        broken.setattr(service.replanner, "turn", fail)
        for _ in range(RECURRING_FAULTS + 5):
            service.turn()
    assert len(fed) == RECURRING_FAULTS - 1 and "keeps recurring" in service.health.troubles()[0]
    service.turn()
    assert len(fed) == RECURRING_FAULTS and service.health.troubles() == []


@pytest.mark.parametrize("part", ["feed", "replan"])
def test_a_fault_loses_no_reading(service, monkeypatch, part):
    service.machines.read(StateReading("A", "down"))
    with monkeypatch.context() as broken:
        target = (stations, "go_down") if part == "feed" else (service.replanner, "turn")
        broken.setattr(*target, fail)
        service.turn()
    service.turn()
    assert service.controller.state.stations["A"].outage
