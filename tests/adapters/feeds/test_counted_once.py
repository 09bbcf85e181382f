"""A machine's counter and a worker's report of the same piece."""

import pytest

from adapters.feeds.readings import CountReading
from daemon.handlers.counts import book_reading


@pytest.mark.parametrize("counts", ["machine", "worker"])
@pytest.mark.parametrize("machine_first", [True, False])
def test_a_piece_that_machine_and_worker_report_is_counted_once(local, machine_first, counts):
    feed = f'[mqtt.stations.B1]\ntopic = "b"\ngood = "n"\ncounts = "{counts}"'
    daemon = local(feed, rule="quota", orders="order,product,quantity | O1,Q,9")

    def tick(value):
        with daemon.controller.recording("feed") as context:
            book_reading(context, CountReading("B1", "good", value))

    tick(10)
    first, second = daemon.take("Ana"), daemon.take("Ben")
    daemon.begin("Ana", first)
    daemon.worker("Ben", "arrived", job=second, station="B1")
    if machine_first:
        tick(11)
    assert daemon.worker("Ana", "finished", 5, job=first, station="B1")["done"]
    tick(11)
    assert (daemon.state.finished, daemon.state.stations["B1"].good, list(daemon.state.jobs)) == (
        1,
        1,
        [second],
    )
