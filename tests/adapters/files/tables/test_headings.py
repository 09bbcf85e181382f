"""Which heading is read as which column."""

import pytest

from adapters.files.plant import load_plant, read_plant
from tests.support import plants
from tests.support.table_files import problems, save


def step_of(routings):
    (step,) = plants.plant(flow="queued", routings=routings).routings["P"]
    return step


@pytest.mark.parametrize(
    ("routings", "number", "name"),
    [
        ("Material,Operation,Work center,minutes | P,0010,A,2", 10, None),
        ("product,step,operation,station,minutes | P,10,Cutting,A,2", 10, "Cutting"),
        ("Item,Sequence ID,Operation,Workstation,Time (mins) | P,1,Cutting,A,2", 1, "Cutting"),
        ("Item,Sequence ID,Operation,Workstation,Time (mins) | P,7,1,A,2", 1, None),
        ("Item,Seq,Operation,Machine,minutes | P,20,Cutting,A,2", 20, "Cutting"),
        ("Item,Op,Operation,Machine,minutes | P,20,Cutting,A,2", 20, "Cutting"),
        ("Item,Operation No,Operation Name,Machine,minutes | P,20,Cutting,A,2", 20, "Cutting"),
        ("Item,Operation,Operation Description,Machine,minutes | P,20,Cut,A,2", 20, "Cut"),
    ],
)
def test_operation_is_the_step_only_where_nothing_else_can_be(routings, number, name):
    step = step_of(routings)
    assert (step.number, step.operation()) == (number, name)


@pytest.mark.parametrize(
    ("stations", "groups"),
    [
        ("Work Center | A | B1 | B2", {}),
        ("work_centre | A | B1 | B2", {}),
        ("Work Center,Machine ID | A,7 | B1,8 | B2,9", {}),
        ("Work Center,Machine ID | ,A | B,B1 | B,B2", {"B": ("B1", "B2")}),
        ("Machine,Work Center | A, | B1,B | B2,B", {"B": ("B1", "B2")}),
        ("station,work_centre | A, | B1,B | B2,B", {"B": ("B1", "B2")}),
    ],
)
def test_work_center_is_the_station_only_where_nothing_else_can_be(stations, groups):
    plant = plants.plant(flow="queued", stations=stations)
    assert (list(plant.stations), plant.machine_groups) == (["A", "B1", "B2"], groups)


@pytest.mark.parametrize(
    ("headings", "cells", "minutes", "setup"),
    [
        ("Setup Time,Run Time", "30,2", 2, 30),
        ("minutes_per_unit,setup_minutes", "2,30", 2, 30),
        ("Setup Time,Machine Time", "30,2", 2, 30),
        ("Setup (h),Run Time (s)", "0.5,120", 2, 30),
        ("SetupHours,RunHours", "0.5,0.1", 6, 30),
        ("Run Time,Machine Time", "2,9", 2, None),
        ("minutes,Setup No", "2,4711", 2, None),
    ],
)
def test_setup_and_run_time(headings, cells, minutes, setup):
    step = step_of(f"product,step,station,{headings} | P,1,A,{cells}")
    assert (step.table_minutes["A"], step.table_setup.get("A")) == (minutes, setup)


def test_days_in_a_heading_or_a_cell():
    step = step_of("product,step,station,fixed_minutes,Wait (days) | P,1,A,1 day,2")
    assert (step.table_fixed["A"], step.waits["A"]) == (1440, 2880)


@pytest.mark.parametrize(
    ("table", "text", "row", "column"),
    [
        ("routings", "product,step,station,Setup Time | P,1,A,30", 1, "minutes"),
        ("routings", "product,step,station,minutes | P,1,A,", 2, "minutes"),
        (
            "routings",
            "product,step,station,fixed_minutes | P,1,A,5 | P,2,A,",
            3,
            "minutes",
        ),
        ("skills", "worker,percent | Ana,100", 1, "product"),
        ("skills", "worker,product,station,percent | Ana,,A,100 | Ana,,,100", 3, "product"),
    ],
)
def test_one_of_two_columns_is_needed(tmp_path, table, text, row, column):
    plants.write(tmp_path, flow="queued", workers="worker | Ana", **{table: text})
    found = [(each.file, each.row, each.column) for each in problems(tmp_path)]
    assert found == [(f"{table}.csv", row, column)]


def test_the_headings_are_the_row_that_has_the_minutes_too():
    assert step_of("Part,Op,Machine | product,step,station,minutes | P,1,A,2").number == 1


def test_the_setups_table_still_takes_a_setup_time():
    plant = plants.plant(flow="queued", setups="Machine,Setup Time | A,12")
    assert list(plant.setup_table.values()) == [12]


def test_a_skills_matrix_may_note_a_machine():
    plant = plants.plant(skills="Operator,Machine,P | Ana,A,90")
    assert (plant.skills, plant.station_skills) == ({("Ana", "P"): 90}, {})


def test_roster_dates_under_other_headings():
    plant = plants.plant(roster="Shift,Employee,Valid From,Valid To | T1,Ana,2027-01-04,25/01/2027")
    ((first, last),) = plant.roster_days["T1", "Ana"]
    assert (str(first), str(last)) == ("2027-01-04", "2027-01-25")


@pytest.mark.parametrize(
    ("table", "text", "column"),
    [
        ("stations", "Work Center,Capacity | A,1 | B1,3 | B2,1", "machines"),
        ("roster", "Date,Shift,Employee | 2027-01-04,T1,Ana", "from"),
    ],
)
def test_a_heading_that_may_mean_a_column_is_warned_of(tmp_path, table, text, column):
    (warning,) = read_plant(plants.write(tmp_path, **{table: text}))[1]
    assert (warning.file, warning.column) == (f"{table}.csv", column)


def test_station_shifts_and_progress_as_sheets(tmp_path):
    plants.write(tmp_path, flow="queued", shifts="shift,start,end | Day,06:00,14:00")
    sheets = {
        "Station shifts": [("Machine", "Shift"), ("A", "Day")],
        "Progress": [("Order No", "Operation", "Qty good"), ("O1", 1, 5)],
    }
    save(tmp_path / "plant.xlsx", **sheets)
    plant = load_plant(tmp_path)
    assert plant.station_shifts == {"A": ("Day",)}
    assert [(row.step, row.good) for row in plant.progress["O1"]] == [(1, 5)]
