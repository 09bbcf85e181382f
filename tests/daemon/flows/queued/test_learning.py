"""Setup, fixed and per-piece time are learned apart."""

import random

import pytest

from tests.support.real_shop import PLATING_SHOP, run
from twin.state.learning import learned_plant

COLUMNS = "product,step,station,minutes,fixed_minutes,setup_minutes"
STEP = ("P", 10, "")


def orders(sizes):
    rows = (f"O{number},P,{size}" for number, size in enumerate(sizes))
    return " | ".join(["order,product,quantity", *rows])


def in_use(daemon):
    return learned_plant(daemon.controller.tables, daemon.state)


@pytest.mark.parametrize(("fixed", "each"), [(30, 1.0), (10, 2.5), (20, 2.0)])
def test_sublots_of_different_sizes_give_both_parts(fifo_shop, fixed, each):
    scatter = random.Random(1)
    sizes = [scatter.choice([2, 10, 40]) for _ in range(60)]
    daemon = fifo_shop(routings=f"{COLUMNS} | P,10,A,2,20,", orders=orders(sizes))
    for number, size in enumerate(sizes):
        run(daemon, "A", f"O{number}/10.1", (fixed + each * size) * scatter.gauss(1, 0.05))
    (row,) = daemon.boss("learned")["routings"]
    assert (row["fixed_minutes"], row["minutes"]) == pytest.approx((fixed, each), rel=0.15)
    assert (row["step"], row["table_fixed"], row["table"]) == (10, 20, 2)


def test_one_run_moves_the_estimate_only_a_little(fifo_shop):
    daemon = fifo_shop(routings=f"{COLUMNS} | P,10,A,2,20,")
    run(daemon, "A", "O1/10.1", 50)
    # The table's 40 minutes count as four samples: (4 x 40 + 50) / 5.
    assert in_use(daemon).duration(STEP, "A", 10) == pytest.approx(42)


def test_a_setup_is_learned_from_setups_alone(fifo_shop):
    daemon = fifo_shop(routings=f"{COLUMNS} | P,10,A,2,,30", orders=orders([5] * 16))
    for _ in range(16):
        job = daemon.station("A", "next_job")["job"]
        daemon.station("A", "setup_started", daemon.now + 7, job=job)
        daemon.station("A", "setup_finished", daemon.now + 40)
        run(daemon, "A", job, 10)
    # (4 x 30 + 16 x 40) / 20
    (row,) = daemon.boss("learned")["routings"]
    assert (row["setup_minutes"], row["minutes"]) == pytest.approx((38, 2))
    assert in_use(daemon).setup("A", None, STEP) == pytest.approx(38)


def test_efficiency_counts_once_and_a_new_one_begins_again(fifo_shop):
    tables = {"routings": f"{COLUMNS} | P,10,A,2,20,"}
    daemon = fifo_shop(stations="station,efficiency | A,50", **tables)
    run(daemon, "A", "O1/10.1", 100)
    # The tables give (20 + 10 x 2) x 100 / 50 = 80, and so (4 x 80 + 100) / 5.
    assert in_use(daemon).duration(STEP, "A", 10) == pytest.approx(84)
    daemon = fifo_shop(stations="station,efficiency | A,80", **tables)
    assert in_use(daemon).duration(STEP, "A", 10) == 50
    assert daemon.boss("learned")["routings"] == []


def test_a_new_fixed_time_begins_both_parts_again(fifo_shop):
    daemon = fifo_shop(routings=f"{COLUMNS} | P,10,A,2,20,")
    run(daemon, "A", "O1/10.1", 50)
    assert in_use(fifo_shop(routings=f"{COLUMNS} | P,10,A,2,30,")).duration(STEP, "A", 10) == 50


def test_an_own_routing_is_learned_apart_from_its_product(fifo_shop):
    daemon = fifo_shop(routings="product,step,station,minutes,order | P,10,A,2, | P,10,A,4,O1")
    run(daemon, "A", "O1/10.1", 50)
    (row,) = daemon.boss("learned")["routings"]
    assert (row["product"], row["order"], row["minutes"]) == ("P", "O1", 4.2)
    assert in_use(daemon).duration(STEP, "A") == 2


def test_a_subcontractor_is_learned_in_calendar_time(fifo_shop):
    daemon = fifo_shop(
        **PLATING_SHOP, downtime="station,start,end | Plater,2027-01-04 08:00,2027-01-04 12:00"
    )
    run(daemon, "Saw", "O1/10.1", 10)
    run(daemon, "Plater", "O1/20.1", 800)
    # (4 x 600 + 800) / 5
    assert in_use(daemon).duration(("P", 20, ""), "Plater", 3) == pytest.approx(640)


def test_the_wait_for_pieces_is_not_learned_as_setup(fifo_shop):
    daemon = fifo_shop(routings=f"{COLUMNS} | P,10,A,6,, | P,20,B1,1,,30")
    daemon.station("B1", "setup_started", job="O1/20.1")
    run(daemon, "A", "O1/10.1", 60)
    run(daemon, "B1", "O1/20.1", 10)
    assert in_use(daemon).setup("B1", None, ("P", 20, "")) == 30
