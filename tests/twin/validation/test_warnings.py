"""The warnings about a plant as a whole."""

import pytest

from tests.support import plants
from tests.support.plants import MONDAY
from twin.times import DAY
from twin.validation.warnings import find_warnings


def test_check_warns():
    def causes(today, **tables):
        return " ".join(each.cause for each in find_warnings(plants.plant(**tables), MONDAY, today))

    assert causes(MONDAY - 30 * DAY) == ""
    found = causes(
        MONDAY,
        orders="order,product,quantity | O1,P,99",
        skills="worker,product,percent | Ana,P,100",
    )
    for words in (
        "above capacity",
        "only Ana can make product P",
        "only Ana can run station A",
        "runs out on 2027-01-04",
    ):
        assert words in found


WEEKLY = {
    "workers": "worker | Ana | Ben",
    "shifts": "shift,start,end | Early,06:00,14:00 | Late,14:00,22:00",
}
EARLY = WEEKLY | {"roster": "shift,worker | Early,Ana | Early,Ben"}
STATIONS = "station,kind,machines,efficiency,attended"
ROUTINGS = "product,step,station,minutes"


def shop_causes(**tables):
    """By default 24 pieces of 2 hours are due in 24 hours, at two mills: that just fits."""
    shop = {
        "stations": f"{STATIONS} | Mill,,2,,",
        "routings": f"{ROUTINGS} | P,10,Mill,120",
        "orders": "order,product,quantity,due | A,P,24,2027-01-05 06:00",
    }
    plant = plants.plant(flow="queued", **shop | tables)
    return [each.cause for each in find_warnings(plant, MONDAY, MONDAY)]


@pytest.mark.parametrize(
    ("tables", "needed", "there"),
    [
        ({"stations": f"{STATIONS} | Mill,,2,50,"}, 96, 48),
        ({"routings": f"{ROUTINGS},setup_minutes | P,10,Mill,120,60"}, 49, 48),
        ({"routings": f"{ROUTINGS},fixed_minutes,sublot | P,10,Mill,120,60,8"}, 48 + 3, 48),
        ({"routings": f"{ROUTINGS},yield_percent | P,10,Mill,120,80"}, 30 * 2, 48),
        ({"routings": f"{ROUTINGS},order | P,10,Mill,1, | P,10,Mill,180,A"}, 72, 48),
        ({"routings": f"{ROUTINGS} | P,10,Mill,120 | P,20,Mill 1,30"}, 48 + 12, 48),
        (WEEKLY | {"station_shifts": "station,shift | Mill 2,Late"}, 48, 24 + 8),
        (EARLY, 48, 2 * 8),
        (EARLY | {"progress": "order,step,good | A,10,10"}, 14 * 2, 2 * 8),
    ],
)
def test_the_hours_of_a_group(tables, needed, there):
    (cause,) = shop_causes(**tables)
    assert cause.endswith(f"about {needed} hours of Mill, and there are {there}")


@pytest.mark.parametrize(
    "tables",
    [
        {},
        EARLY | {"stations": f"{STATIONS} | Mill,,2,,no"},
        EARLY | {"stations": f"{STATIONS} | Mill,outside,,,"},
    ],
)
def test_work_that_fits(tables):
    assert shop_causes(**tables) == []


def light(**tables):
    return shop_causes(orders="order,product,quantity | A,P,1", **tables)


def test_a_group_that_one_worker_can_run_is_named_once():
    causes = light(
        **EARLY,
        stations=f"{STATIONS} | Mill,,2,, | Saw,,,, | Plater,outside,,,",
        routings=f"{ROUTINGS},order | P,10,Saw,1,A | P,20,Mill,1,A | P,30,Plater,1,A",
        skills="worker,station,percent | Ana,Saw,100 | Ben,Saw,100 | Ben,Mill,100",
    )
    assert causes == ["only Ben can make product P", "only Ben can run station Mill"]


@pytest.mark.parametrize(
    ("late_until", "causes"),
    [
        ("2027-01-08", ["the roster runs out on 2027-01-08"]),
        ("", ["the roster of shift 'Early' runs out on 2027-01-06"]),
    ],
)
def test_a_dated_roster_that_runs_out(late_until, causes):
    roster = f"shift,worker,until | Early,Ana,2027-01-06 | Late,Ben,{late_until}"
    assert light(**WEEKLY, roster=roster) == causes


def test_dated_station_hours_that_run_out():
    causes = light(
        shifts="shift,start,end | Once,2027-01-05 06:00,2027-01-05 14:00",
        station_shifts="station,shift | Mill,Once",
    )
    assert causes == ["the time in which Mill is open runs out on 2027-01-05"]
