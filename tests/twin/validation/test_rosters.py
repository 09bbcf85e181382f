"""A roster without a setter, and rows of it that never hold."""

import pytest

from adapters.files.plant import read_plant
from tests.support import plants
from twin.errors import InputError

SHOP = {
    "workers": "worker,setup | Ana,no | Ben,yes",
    "shifts": "shift,start,end,days | Day,06:00,14:00,Mon-Fri",
    "roster": "shift,worker | Day,Ana",
}
WITH_SETUP = "product,step,station,minutes,setup_minutes | P,1,A,1,5"
WEEKEND = "shift,worker,from,until | Day,Ana,2027-01-09,2027-01-10"


def warnings_of(folder, **tables):
    return read_plant(plants.write(folder, flow="queued", **SHOP | tables))[1]


def problem_of(folder, **tables):
    with pytest.raises(InputError) as raised:
        warnings_of(folder, **tables)
    (problem,) = raised.value.problems
    return problem.file, problem.row, problem.column


def test_a_step_with_a_setup_needs_a_setter(tmp_path):
    assert problem_of(tmp_path, routings=WITH_SETUP) == ("routings.csv", 2, "setup_minutes")
    assert not warnings_of(tmp_path, routings=WITH_SETUP, roster="shift,worker | Day,Ben")
    assert not warnings_of(tmp_path, routings=f"{WITH_SETUP} | P,1,B1,1,")


def test_a_setups_table_without_a_setter_still_loads(tmp_path):
    routings = "product,step,station,minutes | P,1,A,1 | Q,1,A,1"
    (warning,) = warnings_of(tmp_path, routings=routings, setups="station,minutes | A,5")
    assert warning.file == "setups.csv" and "nobody on the roster" in warning.cause


def test_a_row_that_takes_in_no_day_of_its_shift(tmp_path):
    (warning,) = warnings_of(tmp_path, roster=f"{WEEKEND} | Day,Ben,2027-01-09,2027-01-11")
    assert (warning.row, warning.column) == (2, "from")
    assert problem_of(tmp_path, roster=WEEKEND) == ("roster.csv", 2, "from")
