"""Pieces that a machine counts are booked once."""

from adapters.feeds.readings import CountReading
from daemon.handlers.counts import book_reading


def test_a_counter_does_the_reporting(replanning_shop):
    daemon = replanning_shop('[mqtt.stations.A]\ntopic = "a"\ngood = "n"')
    job = daemon.station("A", "next_job")["job"]
    for value in (100, 103):
        with daemon.controller.recording("feed") as context:
            book_reading(context, CountReading("A", "good", value))
    assert daemon.station("A", "finished", job=job, good=3)["remaining"] == 2
    with daemon.controller.recording("feed") as context:
        book_reading(context, CountReading("A", "good", 105))
    assert (daemon.state.stations["A"].good, daemon.state.stations["A"].working) == (5, [])
