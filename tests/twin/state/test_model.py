import msgspec

from twin.state.model import Output, State, Station, Timing


def test_a_station_keeps_its_stored_names():
    stored = {"kind": ["P", 2], "at_period": [1, 2, 3.0, 4.0], "timed": [5.0, 6]}
    station = Station(set_up_for=("P", 2), at_period=Output(1, 2, 3.0, 4.0), timed=Timing(5.0, 6))
    assert msgspec.json.decode(msgspec.json.encode(station)) == stored
    assert msgspec.convert(stored, Station) == station


def test_a_copy_shares_nothing():
    state = State(stations={"A": Station(queue=["O1.1"])})
    copy = state.copy()
    assert copy == state
    copy.stations["A"].queue.clear()
    assert state.stations["A"].queue == ["O1.1"]
