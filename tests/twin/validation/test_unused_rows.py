"""`check` warns of travel and setup rows that can never apply, and of no others."""

from itertools import permutations, product

import pytest

from adapters.files.plant import read_plant
from tests.support import plants
from tests.support.servers import floortwin
from twin.plant.setups import Setups
from twin.plant.tables import SetupRow, Tables
from twin.validation.unused_rows import find_unused_rows

STATIONS = "station,kind | In,input | Out,output | A, | B, | C, | Spare,"
ROUTINGS = "product,step,station,minutes | P,1,A,1 | P,2,A,1 | P,3,B,1 | Q,1,B,1 | Q,2,C,1"
SETUPS = "station,from_product,from_step,to_product,to_step,minutes"


def warnings(folder, flow, **tables):
    plants.write(folder, flow=flow, stations=STATIONS, routings=ROUTINGS, **tables)
    return read_plant(folder)[1]


@pytest.mark.parametrize(
    ("flow", "row", "words"),
    [
        ("queued", "A,A,240", "from 'A' to itself"),
        ("carried", "A,A,240", "from 'A' to itself"),
        ("queued", "B,A,5", "no routing leads from 'B' straight to 'A'"),
        ("queued", "A,C,5", "no routing leads from 'A' straight to 'C'"),
        ("queued", "In,A,5", "no travel from the store 'In'"),
        ("queued", "C,Out,5", "no travel to the store 'Out'"),
        ("queued", "A,Spare,5", "no routing uses 'Spare'"),
        ("carried", "Spare,A,5", "no routing uses 'Spare'"),
        ("carried", "Out,A,5", "from 'Out' straight to 'A'"),
    ],
)
def test_a_travel_row_that_never_applies(tmp_path, flow, row, words):
    (warning,) = warnings(tmp_path, flow, travel=f"from,to,minutes | A,B,1 | {row}")
    assert (warning.file, warning.row) == ("travel.csv", 3) and words in warning.cause


def test_travel_rows_that_apply_or_mislead_nobody(tmp_path):
    walks = "from,to,minutes | In,A,1 | B,A,1 | C,Out,1 | Out,In,1 | A,A,0"
    assert warnings(tmp_path, "carried", travel=walks) == []
    matrix = " | ".join(f"{a},{b},2" for a, b in permutations(["A", "B", "C", "Spare"], 2))
    (warning,) = warnings(tmp_path, "queued", travel=f"from,to,minutes | {matrix} | B,B,2")
    assert warning.row == 14


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("B,P,,P,,30", "from step 3 of 'P' to the same step"),
        (",P,1,P,1,30", "from step 1 of 'P' to the same step"),
        ("C,,,,,30", "from step 2 of 'Q' to the same step"),
        ("A,,,Q,,30", "'A' does not do 'Q'"),
        (",P,9,,,30", "no station does step 9 of 'P'"),
        (",P,1,Q,,30", "no station does both step 1 of 'P' and 'Q'"),
    ],
)
def test_a_setup_row_that_never_applies(tmp_path, row, words):
    (warning,) = warnings(tmp_path, "queued", setups=f"{SETUPS} | A,P,,P,,5 | {row}")
    assert (warning.file, warning.row) == ("setups.csv", 3) and words in warning.cause


def test_a_setup_row_is_warned_of_exactly_when_no_changeover_gets_its_minutes():
    plant = plants.plant(flow="queued", stations=STATIONS, routings=ROUTINGS)
    changes = [
        (station, before, after)
        for station, steps in plant.steps_at.items()
        for before, after in product([s.key[:2] for p in steps for s in steps[p]], repeat=2)
    ]
    side = [None, "P", "Q"], [None, 1, 2, 3, 4]
    for cells in product([None, *plant.stations], *side, *side):
        rows = (SetupRow(2, 30, *cells),)
        setups = Setups({row.cells: row.minutes for row in rows})
        applies = any(setups.minutes(*change) for change in changes)
        assert applies != bool(find_unused_rows(plant, Tables(setups=rows))), cells


def test_a_carried_plant_has_no_setups(tmp_path):
    (warning,) = warnings(tmp_path, "carried", setups=f"{SETUPS} | B,P,,Q,,5 | B,Q,,P,,5")
    assert (warning.file, warning.row) == ("setups.csv", 2) and "carried" in warning.cause


def test_check_lists_the_first_rows_and_counts_the_rest(tmp_path):
    rows = " | ".join(f"A,P,{step},,,5" for step in range(3, 16))
    warnings(tmp_path, "queued", setups=f"{SETUPS} | {rows}")
    found = floortwin("check", tmp_path, "--json")["warnings"]
    assert [each["row"] for each in found] == [*range(2, 12), None]
    assert "3 in all: 12, 13, 14" in found[-1]["cause"]


@pytest.mark.parametrize("folder", sorted(plants.EXAMPLES.iterdir()), ids=lambda path: path.name)
def test_the_examples_have_no_such_rows(folder):
    assert not [each for each in read_plant(folder)[1] if "never apply" in each.cause]


SHOP = {
    "stations": "station,kind,machines | Saw,, | Mill,,2 | Plater,outside,",
    "routings": "product,step,station,minutes,setup_minutes,order"
    " | P,10,Saw,1,5, | P,20,Mill,1,, | P,30,Plater,1,, | P,10,Mill 2,1,,O1 | P,15,Mill,1,,O1",
}


@pytest.mark.parametrize(
    ("table", "row", "words"),
    [
        ("travel", "Saw,Mill,5", None),
        ("travel", "Mill,Mill,5", None),
        ("travel", "Mill,Saw,5", "no routing leads from 'Mill'"),
        ("travel", "Plater,Saw,5", "no routing leads from 'Plater'"),
        ("travel", "Saw,Saw,5", "wait_minutes"),
        ("setups", "Mill,P,10,P,15,5", None),
        ("setups", "Saw,P,,P,,5", None),
        ("setups", "Saw,,,,,5", "setup_minutes of their own"),
        ("setups", "Mill,,20,,20,5", "give the step its setup_minutes"),
        ("setups", "Plater,,,,,5", "a subcontractor has no setups"),
    ],
)
def test_rows_of_a_real_shop(tmp_path, table, row, words):
    text = f"{SETUPS if table == 'setups' else 'from,to,minutes'} | {row}"
    found = read_plant(plants.write(tmp_path, flow="queued", **SHOP, **{table: text}))[1]
    assert [words in str(each) for each in found] == ([True] if words else [])
