"""`check` warns of rows that are allowed, and probably not meant."""

import pytest

from adapters.files.plant import read_plant
from tests.support import plants
from tests.support.plants import MONDAY
from twin.validation.warnings import find_warnings

CREW = {
    "workers": "worker | Ana | Ben",
    "shifts": "shift,start,end | Day,06:00,14:00",
    "roster": "shift,worker | Day,Ana | Day,Ben",
}
PLATER = "station,kind,efficiency | A,, | B1,, | B2,outside,{}"


def places(folder, **tables):
    plant, warnings = read_plant(plants.write(folder, flow="queued", **CREW | tables))
    warnings += find_warnings(plant, MONDAY, MONDAY)
    return [(warning.file, warning.row, warning.column) for warning in warnings]


def step(column, first, second):
    return f"product,step,station,minutes,{column} | P,1,B1,1,{first} | P,1,B2,1,{second}"


@pytest.mark.parametrize(
    ("column", "first", "doubtful", "meant"),
    [("operation", "Cut", "Paint", "cut"), ("wait_minutes", 30, "", 0), ("crew_size", 2, "", 1)],
)
def test_rows_of_one_step_that_differ(tmp_path, column, first, doubtful, meant):
    assert places(tmp_path, routings=step(column, first, doubtful)) == [("routings.csv", 3, column)]
    assert places(tmp_path, routings=step(column, first, meant)) == []


def test_a_subcontractor_may_leave_the_crew_blank(tmp_path):
    assert places(tmp_path, stations=PLATER.format(""), routings=step("crew_size", 2, "")) == []


def test_an_efficiency_on_a_subcontractor(tmp_path):
    assert places(tmp_path, stations=PLATER.format(80)) == [("stations.csv", 4, "efficiency")]
    assert places(tmp_path, stations=PLATER.format(100)) == []


def test_due_before_release_is_not_blamed_on_capacity(tmp_path):
    orders = "order,product,quantity,release,due | O1,P,10,2027-01-08,2027-01-02"
    assert places(tmp_path, orders=orders) == [("orders.csv", 2, "due")]
