"""A plant's own column or file still loads, though its name has become ours."""

import pytest

from adapters.files.plant import read_plant
from tests.support import plants
from twin.errors import InputError


def read(folder, **tables):
    return read_plant(plants.write(folder, **tables))


def stations(heading, first, second):
    return {"stations": f"station,{heading} | A,{first} | B1,{second} | B2,"}


def routings(headings, cells):
    return {"routings": f"product,step,station,{headings} | P,1,A,{cells}"}


def skills(heading, first, second):
    return {"skills": f"worker,product,percent,{heading} | Ana,P,100,{first} | Cy,P,90,{second}"}


@pytest.mark.parametrize(
    ("column", "tables"),
    [
        ("efficiency", stations("efficiency", 0.85, 0.85)),
        ("efficiency", stations("Efficiency", "high", "low")),
        ("machines", stations("machines", "Haas VF-2", "DMG 50")),
        ("attended", stations("attended", "Ana", "Ben")),
        ("setup_minutes", routings("minutes,setup", "1,yes")),
        ("setup_minutes", routings("minutes,setup,setup time", "1,5,7")),
        ("from", {"roster": "shift,worker,from | T1,Ana,Agency | T2,Cy,06:00"}),
        ("station", skills("station", "Hall 1", "Hall 2")),
        ("station", skills("workplace", "Hall 1", "")),
        (None, {"progress": "week,percent | 1,50"}),
        (None, {"station_shifts": "station,hours | A,8"}),
    ],
)
def test_what_is_the_plants_own_is_passed_over(tmp_path, column, tables):
    plant, (warning,) = read(tmp_path, **tables)
    assert (warning.file, warning.column) == (f"{next(iter(tables))}.csv", column)
    assert "passed over" in warning.cause
    assert not (plant.has_own_setups or plant.station_skills or plant.roster_days)


@pytest.mark.parametrize(
    ("column", "tables"),
    [
        ("efficiency", stations("efficiency", "high", "")),
        ("efficiency", stations("efficiency", "high", 90)),
        ("x", stations("x", "left", "right")),
        ("setup_minutes", routings("minutes,setup_minutes,Setup Minutes", "1,5,7")),
        ("fixed_minutes", routings("fixed time", "long")),
        ("station", skills("station", "Hall 1", "")),
        ("station", skills("station", "Hall 1", "A")),
        ("station", {"skills": "worker,station,percent | Ana,Hall 1,100 | Cy,Hall 2,100"}),
        ("good", {"progress": "order,step,done | O1,1,5"}),
    ],
)
def test_a_mistake_in_what_is_ours_is_a_problem(tmp_path, column, tables):
    with pytest.raises(InputError) as raised:
        read(tmp_path, **tables)
    assert column in [problem.column for problem in raised.value.problems]
