"""The checker accepts a schedule that keeps a rule of a real routing, and names each breach."""

import pytest

from tests.support.checking import faults
from tests.support.plants import plant, stamp

ROUTINGS = "product,step,station,minutes"
TWO_ORDERS = "order,product,quantity | O1,P,10 | O2,P,10"
PEOPLE = {
    "workers": "worker | Ana | Ben",
    "shifts": "shift,start,end | Day,06:00,08:00",
    "roster": "shift,worker | Day,Ana | Day,Ben",
}


def shop(**tables):
    usual = {"stations": "station | A | B", "orders": "order,product,quantity | O1,P,10"}
    return plant(flow="queued", **usual | tables)


def job(start, end, station="A", order="O1", step=1, setup=None, sublot=1, quantity=10):
    return order, step, sublot, quantity, station, setup, start, end


CASES = {
    "step numbers": (
        {"routings": f"{ROUTINGS} | P,10,A,1"},
        [job(0, 10, step=10)],
        [job(0, 10, step=1)],
        "O1/10.1 is missing",
    ),
    "fixed minutes": (
        {"routings": f"{ROUTINGS},fixed_minutes | P,1,A,1,5"},
        [job(0, 15)],
        [job(0, 10)],
        "10.00 minutes, not 15.00",
    ),
    "efficiency": (
        {"routings": f"{ROUTINGS} | P,1,A,1", "stations": "station,efficiency | A,50"},
        [job(0, 20)],
        [job(0, 10)],
        "10.00 minutes, not 20.00",
    ),
    "setup from none": (
        {"routings": f"{ROUTINGS},setup_minutes | P,1,A,1,5"},
        [job(5, 15, setup=0)],
        [job(0, 10)],
        "lacks its setup of 5",
    ),
    "setup for each order, which a row without a product does not replace": (
        {
            "routings": f"{ROUTINGS},setup_minutes | P,1,A,1,5",
            "orders": TWO_ORDERS,
            "setups": "station,minutes | A,1",
        },
        [job(5, 15, setup=0), job(20, 30, order="O2", setup=15)],
        [job(5, 15, setup=0), job(16, 26, order="O2", setup=15)],
        "O2/1.1 lacks its setup of 5",
    ),
    "wait": (
        {"routings": f"{ROUTINGS},wait_minutes | P,1,A,1,30 | P,2,A,1,"},
        [job(0, 10), job(40, 50, step=2)],
        [job(0, 10), job(39, 49, step=2)],
        "before the pieces of O1/1.1 are there",
    ),
    "own routing": (
        {"routings": f"{ROUTINGS},order | P,1,A,1, | P,1,B,1,O1"},
        [job(0, 10, "B")],
        [job(0, 10, "A")],
        "cannot run on A",
    ),
    "group of machines": (
        {
            "routings": f"{ROUTINGS} | P,1,A,1",
            "stations": "station,machines | A,2",
            "orders": TWO_ORDERS,
        },
        [job(0, 10, "A 1"), job(0, 10, "A 2", "O2")],
        [job(0, 10, "A 1"), job(0, 10, "A 1", "O2")],
        "overlaps",
    ),
    "subcontractor": (
        {
            "routings": f"{ROUTINGS} | P,1,A,9",
            "stations": "station,kind | A,outside",
            "orders": TWO_ORDERS,
        },
        [job(0, 90), job(0, 90, order="O2")],
        [job(0, 90), job(0, 80, order="O2")],
        "80.00 minutes, not 90.00",
    ),
    "closed subcontractor": (
        {
            "routings": f"{ROUTINGS} | P,1,A,9",
            "stations": "station,kind | A,outside",
            "downtime": f"station,start,end | A,{stamp(10)},{stamp(20)}",
        },
        [job(5, 95)],
        [job(15, 105)],
        "while that is closed",
    ),
    "station hours": (
        {
            "routings": f"{ROUTINGS} | P,1,A,13",
            "shifts": PEOPLE["shifts"],
            "station_shifts": "station,shift | A,Day",
        },
        [job(0, 1450)],
        [job(0, 130)],
        "120.00 minutes, not 130.00",
    ),
    "yield": (
        {"routings": f"{ROUTINGS},yield_percent | P,1,A,1,80 | P,2,B,1,"},
        [job(0, 13, quantity=13), job(13, 23, "B", step=2)],
        [job(0, 10), job(10, 20, "B", step=2)],
        "has 10 pieces, not 13",
    ),
    "progress": (
        {"routings": f"{ROUTINGS} | P,1,A,1 | P,2,B,1", "progress": "order,step,good | O1,1,10"},
        [job(0, 10, "B", step=2)],
        [job(0, 10), job(10, 20, "B", step=2)],
        "O1/1.1 is no sublot",
    ),
    "running work": (
        {
            "routings": f"{ROUTINGS} | P,1,A,1 | P,1,B,1",
            "progress": "order,step,good,station | O1,1,0,B",
        },
        [job(0, 10, "B")],
        [job(0, 10, "A")],
        "is on B already",
    ),
    "a wait under way": (
        {
            "routings": f"{ROUTINGS},wait_minutes | P,1,A,1,60 | P,2,B,1,",
            "progress": f"order,step,good,since | O1,1,10,{stamp(-45)}",
        },
        [job(15, 25, "B", step=2)],
        [job(0, 10, "B", step=2)],
        "before the pieces",
    ),
}


@pytest.mark.parametrize("rule", CASES)
def test_a_rule_of_the_stations(rule):
    tables, kept, broken, words = CASES[rule]
    floor = shop(**tables)
    assert faults(floor, kept) == ""
    assert words in faults(floor, broken)


def tends(worker, start, end, station="A", mode="single"):
    return worker, station, start, end, mode


def test_a_crew_must_be_whole_and_tend_nothing_else():
    floor = shop(
        routings=f"{ROUTINGS},crew_size | P,1,A,1,2 | Q,1,B,1,",
        orders="order,product,quantity | O1,P,10 | O2,Q,10",
        groups="group,station | Pair,A | Pair,B",
        **PEOPLE,
    )
    in_turn = [job(0, 10), job(10, 20, "B", "O2")]
    other = tends("Ana", 10, 20, "B")
    assert faults(floor, in_turn, [tends("Ana", 0, 10), tends("Ben", 0, 10), other]) == ""
    assert "6.00 minutes" in faults(
        floor, in_turn, [tends("Ana", 0, 10), tends("Ben", 0, 6), other]
    )
    assert "0.00 minutes" in faults(
        floor, in_turn, [tends("Ana", 0, 10), tends("Ana", 0, 10), other]
    )

    at_once = [job(0, 10), job(0, 10, "B", "O2")]
    both = [tends("Ana", 0, 10), tends("Ben", 0, 10), tends("Ana", 0, 10, "B")]
    assert "Ana is in the crew of O1/1.1" in faults(floor, at_once, both)


def test_an_unattended_machine_needs_a_worker_for_its_setup_and_its_start():
    floor = shop(
        stations="station,attended | A,no",
        routings=f"{ROUTINGS},setup_minutes,sublot | P,1,A,30,10,5",
        **PEOPLE,
    )

    def starting_at(start):
        first = job(start, start + 150, setup=0, quantity=5)
        return [first, job(start + 150, start + 300, sublot=2, quantity=5)]

    setup = [tends("Ana", 0, 10)]
    assert faults(floor, starting_at(10), setup) == ""
    assert "lacks its setup" in faults(floor, starting_at(10))
    assert faults(floor, starting_at(130), setup) == (
        "nobody who is qualified is at work to start O1/1.1 on A"
    )


def test_a_worker_is_there_only_between_the_dates_of_their_row():
    roster = "shift,worker,from | Day,Ana, | Day,Ben,2027-01-05"
    floor = shop(routings=f"{ROUTINGS} | P,1,A,1", **PEOPLE | {"roster": roster})
    assert faults(floor, [job(1440, 1450)], [tends("Ben", 1440, 1450)]) == ""
    assert "Ben is not there" in faults(floor, [job(0, 10)], [tends("Ben", 0, 10)])


@pytest.mark.parametrize(
    ("rows", "may"),
    [
        ("Ben,,100,A", True),
        ("Ben,,100,B", False),
        ("Ben,P,100, | Ben,,0,A", False),
        ("Ben,P,0, | Ben,,100,A", True),
        ("Ben,P,0,A | Ben,,100,A", False),
        ("Ben,P,0, | Ben,P,100,A", True),
    ],
)
def test_a_skill_holds_at_its_station(rows, may):
    skills = f"worker,product,percent,station | Ana,P,100, | {rows}"
    floor = shop(routings=f"{ROUTINGS} | P,1,A,1", skills=skills, **PEOPLE)
    assert (faults(floor, [job(0, 10)], [tends("Ben", 0, 10)]) == "") is may
    assert (floor.skill("Ben", "P", "A") > 0) is may
