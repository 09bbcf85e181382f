"""Raw values as states and counts."""

import pytest

from adapters.connections import Signals
from adapters.feeds.mapping import StationMap
from adapters.feeds.readings import CountReading, StateReading
from tests.support.feeds import Readings


@pytest.mark.parametrize(
    ("states", "value", "mode", "expected"),
    [
        ("packml", "Execute", 3, "busy"),
        ("packml", 11.0, 3, "down"),
        ("machinery", "i=5007", 3, "idle"),
        ("machinery", "Out of service", "Setup", "down"),
        ("machinery", 3, "Setup", "setup"),
        ({"7": "setup"}, 7, 0, "setup"),
        ({"7": "setup"}, 8, 0, "unknown"),
    ],
)
def test_state_maps(states, value, mode, expected):
    readings = Readings()
    station = StationMap("A", Signals(state="s", mode="m", states=states), readings)
    station.take_value("state", value)
    station.take_value("mode", mode)
    assert readings[-1].state == expected


def test_a_station_is_unknown_until_every_signal_has_a_value():
    readings = Readings()
    station = StationMap("A", Signals(state="s", good="g"), readings)
    station.take_value("state", "busy")
    assert readings == [StateReading("A", "unknown")]
    station.take_value("good", "7")
    assert readings[1:] == [CountReading("A", "good", 7), StateReading("A", "busy")]


def test_an_old_count_says_nothing_of_the_state():
    readings = Readings()
    station = StationMap("A", Signals(good="g", wraps_at=100), readings)
    station.take_old_count("good", "many")
    station.take_old_count("good", 7.0)
    assert readings == [CountReading("A", "good", 7, span=100, old=True)]
