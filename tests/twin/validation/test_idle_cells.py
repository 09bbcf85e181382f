"""`check` warns of each cell that has no meaning where it stands."""

import pytest

from adapters.files.plant import read_plant
from tests.support import plants

STATIONS = "station,kind,machines,attended,efficiency,work_centre | Saw,,,,, | Mill,,3,,,"
STATIONS += " | Robot,,,no,, | Plater,outside,,,, | In,input,,,,"
SHOP = {
    "stations": STATIONS,
    "routings": "product,step,station,minutes | P,1,Saw,1",
    "workers": "worker | Ana | Ben",
    "shifts": "shift,start,end | Day,06:00,14:00",
    "roster": "shift,worker | Day,Ana | Day,Ben",
}
CARRIED = {"flow": "carried", "stations": STATIONS.replace(",no,", ",,")}
SKILLS = "worker,product,station,percent | Ana,P,,100"


def routing(column, station):
    return f"product,step,station,minutes,{column} | P,1,Saw,1, | P,2,{station},1,2"


@pytest.mark.parametrize(
    ("place", "words", "tables"),
    [
        ("routings 3 setup_minutes", "carried", CARRIED | {"routings": routing("setup", "Mill")}),
        ("routings 3 crew_size", "carried", CARRIED | {"routings": routing("crew_size", "Plater")}),
        ("routings 3 sublot", "carried", CARRIED | {"routings": routing("sublot", "Mill")}),
        ("stations 4 attended", "carried", {"flow": "carried"}),
        (
            "routings 3 crew_size",
            "without a roster",
            {"roster": None, "routings": routing("crew_size", "Mill")},
        ),
        (
            "stations 7 attended",
            "without a roster",
            {"roster": None, "stations": f"{STATIONS} | Drill,,,yes,,"},
        ),
        (
            "skills 3 station",
            "and in 1 more row: without a roster",
            {"roster": None, "skills": f"{SKILLS} | Ana,,Mill,100 | Ben,,Mill,100"},
        ),
        ("routings 3 setup_minutes", "subcontractor", {"routings": routing("setup", "Plater")}),
        ("routings 3 crew_size", "subcontractor", {"routings": routing("crew_size", "Plater")}),
        ("routings 3 crew_size", "unattended", {"routings": routing("crew_size", "Robot")}),
        ("stations 7 attended", "subcontractor", {"stations": f"{STATIONS} | Far,outside,,yes,,"}),
        ("skills 3 station", "subcontractor", {"skills": f"{SKILLS} | Ana,,Plater,100"}),
        ("stations 7 efficiency", "store", {"stations": f"{STATIONS} | Out,output,,,50,"}),
        ("station_shifts 2 station", "store", {"station_shifts": "station,shift | In,Day"}),
        ("groups 2 group", "no team", {"groups": "group,station | G,Mill | G,Robot"}),
        ("stations 7 work_centre", "also a station", {"stations": f"{STATIONS} | Saw 2,,,,,Saw"}),
        (
            "progress 2 good",
            "later steps have had 6",
            {
                "routings": routing("sublot", "Mill"),
                "progress": "order,step,good,scrap | O1,1,0, | O1,2,5,1",
            },
        ),
    ],
)
def test_a_cell_without_effect(tmp_path, place, words, tables):
    (warning,) = read_plant(plants.write(tmp_path, **{"flow": "queued"} | SHOP | tables))[1]
    assert f"{warning.file.removesuffix('.csv')} {warning.row} {warning.column}" == place
    assert words in warning.cause


def test_a_carried_plant_has_no_overrun(tmp_path):
    (warning,) = read_plant(plants.write(tmp_path, "[orders]\noverrun_percent = 5"))[1]
    assert warning.file == "plant.toml" and "overrun_percent" in warning.cause


def test_the_machine_shop_has_none():
    assert read_plant(plants.EXAMPLES / "machine-shop")[1] == []
