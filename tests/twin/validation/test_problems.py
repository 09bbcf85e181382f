"""Each problem of a real shop's tables is told once, with its file, row and column."""

import random

import pytest

from adapters.exports.plant_files import write_plant
from adapters.files.plant import load_plant
from benchmarks.machine_shop import machine_shop
from floortwin.api.checking import check_plant
from tests.support import plants
from tests.support.table_files import problems

ROUTINGS = "product,step,station,minutes"
STATIONS = "station,kind,machines,work_centre | Saw,,, | Mill,,2, | Plater,outside,,"
PROGRESS = "order,step,good,scrap,station"
ROSTER = "shift,worker,from,until"
SKILLS = "worker,product,station,percent"
SHOP = {
    "stations": STATIONS,
    "routings": f"{ROUTINGS} | P,10,Saw,1 | P,20,Mill,2 | P,30,Plater,3",
    "orders": "order,product,quantity | A,P,10 | B,P,10 | C,P,10",
    "workers": "worker | Ana | Ben | Cy",
    "shifts": "shift,start,end | Early,06:00,14:00 | Day,08:00,16:00 | Night,22:00,06:00",
    "roster": "shift,worker | Early,Ana | Early,Ben",
}
CREW_OF_TWO = f"{ROUTINGS},crew_size | P,10,Mill,1,2"
STEPS = range(1, 300)
ONE_ORDER = "order,product,quantity | A,P,10"


def shop(folder, settings="", flow="queued", **tables):
    return plants.write(folder, settings, flow, **SHOP | tables)


def case(place, words, **tables):
    return pytest.param(place, words, tables, id=words)


@pytest.mark.parametrize(
    ("place", "words", "tables"),
    [
        case(
            "routings 3 station",
            "step 10 of 'P' at 'Mill' already stands in row 2",
            routings=f"{ROUTINGS} | P,10,Mill,1 | P,0010,Mill,2",
        ),
        case(
            "routings 3 yield_percent",
            "two yields",
            routings=f"{ROUTINGS},yield_percent | P,10,Mill,1,90 | P,10,Saw,1,95",
        ),
        case(
            "routings 3 product",
            "order 'A' is for 'P'",
            routings=f"{ROUTINGS},order | P,10,Saw,1, | Q,10,Saw,1,A | Q,20,Mill,1,A",
        ),
        case(
            "orders 4 product",
            "routings for other orders only",
            routings=f"{ROUTINGS},order | P,10,Saw,1,A | P,10,Saw,1,B",
        ),
        case(
            "orders 2 quantity",
            "more than 200,000 sublots",  # 150,000 / 0.5 pieces, one in a sublot
            routings=f"{ROUTINGS},sublot,yield_percent,order | P,1,Saw,1,,, | P,1,Saw,1,1,50,A",
            orders="order,product,quantity | A,P,150000",
        ),
        case(
            "orders 2 quantity",
            "starts more than 10,000,000 pieces",
            routings=f"{ROUTINGS},yield_percent" + "".join(f" | P,{n},Saw,1,2" for n in STEPS),
            orders=ONE_ORDER,
        ),
        case("stations 3 machines", "is called 'Mill 2'", stations=f"{STATIONS} | Mill 2,,,"),
        case("stations 5 station", "too long", stations=f"{STATIONS} | {'x' * 99},,2,"),
        case("stations 5 station", "MQTT topic (", stations=f"{STATIONS} | In/Out,,2,"),
        case("stations 5 machines", "is a store", stations=f"{STATIONS} | In,input,2,"),
        case("stations 5 machines", "a subcontractor", stations=f"{STATIONS} | Far,outside,2,"),
        case(
            "routings 2 station",
            "includes the store 'In'",
            stations=f"{STATIONS} | In,input,,Hall | Drill,,,Hall",
            routings=f"{ROUTINGS} | P,10,Hall,1",
        ),
        case(
            "stations 9 machines",
            "more than 5,000 machines",
            stations=STATIONS + "".join(f" | M{n},,1000," for n in range(900)),
        ),
        case(
            "travel 3 to",
            "grows by more than",
            stations=f"{STATIONS} | X,,1000, | Y,,1000,",
            travel="from,to,minutes | X,Y,1 | Y,X,1",
        ),
        case("groups 3 group", "has 3 stations", groups="group,station | G,Mill | G,Saw"),
        case("skills 3 station", "'Mil'", skills=f"{SKILLS} | Ana,P,,100 | Ana,,Mil,100"),
        case(
            "skills 4 product",
            "the skill of 'Ana' at 'Mill' already",
            skills=f"{SKILLS} | Ana,P,,100 | Ana,,Mill,100 | Ana,,Mill,90",
        ),
        case(
            "orders 2 product",
            "qualified for step 20 of 'P'",
            skills=f"{SKILLS} | Ana,,Saw,100 | Cy,,Mill,100",
            orders=ONE_ORDER,
        ),
        case(
            "orders 2 product",
            "qualified for every step of 'P'",
            flow="carried",
            skills=f"{SKILLS} | Ana,,Saw,100 | Ben,,Mill,100",
            orders=ONE_ORDER,
        ),
        case("station_shifts 2 station", "'Mill 3'", station_shifts="station,shift | Mill 3,Day"),
        case("station_shifts 2 shift", "'Dya'", station_shifts="station,shift | Mill,Dya"),
        case(
            "station_shifts 2 shift",
            "breaks cover",
            station_shifts="station,shift | Mill,Day",
            breaks="shift,start,end | Day,08:00,16:00",
        ),
        case(
            "station_shifts 2 shift",
            "downtime covers",
            shifts="shift,start,end | Early,2027-01-04 06:00,2027-01-04 14:00",
            station_shifts="station,shift | Mill,Early",
            downtime="station,start,end | Mill,2027-01-04,2027-01-04",
        ),
        case(
            "station_shifts 2 shift",
            "'Mill 1' is never open while",
            station_shifts="station,shift | Mill,Night",
        ),
        case(
            "station_shifts 2 shift",
            "'Saw' is never open while",
            station_shifts="station,shift | Saw,Night",
            roster=f"{ROSTER} | Early,Ana,, | Night,Ben,2027-05-03,2027-05-03",
            holidays="date | 2027-05-03",
        ),
        case(
            "routings 2 crew_size",
            "the largest shift has 1",
            routings=CREW_OF_TWO,
            roster=f"{ROSTER} | Early,Ana,,2027-01-10 | Early,Ben,2027-01-11,",
        ),
        case(
            "routings 2 crew_size",
            "more than 1 who are qualified",
            routings=CREW_OF_TWO,
            skills=f"{SKILLS} | Ana,,Mill 1,100 | Ben,,Mill 2,100",
        ),
        case(
            "routings 2 crew_size",
            "while its station is open",
            routings=CREW_OF_TWO,
            roster="shift,worker | Early,Ana | Early,Ben | Night,Cy",
            station_shifts="station,shift | Mill,Night",
        ),
        case(
            "roster 2 until",
            "is before its first",
            roster=f"{ROSTER} | Early,Ana,2027-02-01,2027-01-01 | Early,Ben,,",
        ),
        case(
            "roster 3 shift",
            "which overlap",
            roster=f"{ROSTER} | Early,Ana,,2031-06-02 | Day,Ana,2031-06-02,",
        ),
        case("breaks 2 end", "one has none", breaks="shift,start,end | Day,09:00,2027-01-04 10:00"),
        case("progress 3 step", "already stands", progress=f"{PROGRESS} | A,10,1,, | A,10,2,,"),
        case("progress 2 order", "unknown order 'Z'", progress=f"{PROGRESS} | Z,10,1,,"),
        case("progress 2 step", "has no step 2", progress=f"{PROGRESS} | A,2,1,,"),
        case("progress 2 station", "unknown station", progress=f"{PROGRESS} | A,10,1,,Sw"),
        case("progress 2 station", "cannot do step 10", progress=f"{PROGRESS} | A,10,1,,Mill"),
        case("progress 2 good", "11 good pieces", progress=f"{PROGRESS} | A,20,11,,"),
        case("progress 2 good", "12 may pass", progress=f"{PROGRESS} | A,10,13,, | A,20,5,2,"),
        case(
            "progress 3 station",
            "cannot be running",
            progress=f"{PROGRESS} | A,10,4,, | A,20,4,,Mill",
        ),
        case(
            "progress 3 station",
            "has that of row 2",
            progress=f"{PROGRESS} | A,10,0,,Saw | B,10,0,,Saw",
        ),
        case(
            "progress 3 station",
            "all 2 able machines",
            progress=f"{PROGRESS} | A,20,0,,Mill | B,20,0,,Mill | C,20,0,,Mill 1",
        ),
        case(
            "progress 2 good",
            "10,000 pieces are under way",
            flow="carried",
            orders="order,product,quantity | A,P,20000",
            progress=f"{PROGRESS} | A,10,10001,,",
        ),
    ],
)
def test_a_problem(tmp_path, place, words, tables):
    (problem,) = problems(shop(tmp_path, **tables))
    assert f"{problem.file.removesuffix('.csv')} {problem.row} {problem.column}" == place
    assert words in problem.cause and problem.remedy


@pytest.mark.parametrize(
    "tables",
    [
        {"roster": f"{ROSTER} | Early,Ana,,2027-01-10 | Day,Ana,2027-01-11,"},
        {"routings": CREW_OF_TWO, "roster": f"{ROSTER} | Early,Ana,, | Early,Ben,2040-01-01,"},
        {"routings": f"{ROUTINGS},crew_size | P,10,Plater,1,9"},
        {"routings": f"{ROUTINGS},sublot,order | P,10,Saw,1,5, | P,10,Saw,1,2,A"},
        {"station_shifts": "station,shift | Mill,Day | Plater,Night"},
        {"skills": f"{SKILLS} | Ana,,Saw,100 | Ben,,Mill 2,100"},
        {"groups": "group,station | G,Mill"},
        {"progress": f"{PROGRESS} | A,10,12,3, | A,20,10,2,"},
        {"progress": f"{PROGRESS} | A,10,11,,", "settings": "[orders]\noverrun_percent = 10"},
        {"progress": f"{PROGRESS} | A,30,0,,Plater | B,30,0,,Plater"},
        {"progress": f"{PROGRESS} | A,10,10,,Saw | B,10,0,,Saw"},
        {"progress": f"{PROGRESS} | A,10,0,,Saw | B,10,0,,Saw", "flow": "carried"},
        # 11 are started for 10. One is lost, so 9 are expected, and 2 more are started for 1.
        {
            "routings": f"{ROUTINGS},yield_percent | P,1,Saw,1, | P,2,Saw,1, | P,3,Saw,1,99",
            "progress": f"{PROGRESS} | A,1,13,, | A,2,10,1,",
        },
    ],
)
def test_what_is_no_problem(tmp_path, tables):
    assert load_plant(shop(tmp_path, **tables)).orders


@pytest.mark.parametrize(("name", "words"), [("Mill", "is a group"), ("Plater", "subcontractor")])
def test_a_feed_reads_one_machine(tmp_path, name, words):
    feed = '[mqtt.stations."{}"]\ntopic = "t"\nstate = "s"\n'
    assert load_plant(shop(tmp_path, feed.format("Mill 1")))
    (problem,) = problems(shop(tmp_path, feed.format(name)))
    assert problem.file == "plant.toml" and words in problem.cause


@pytest.mark.parametrize("seed", range(30))
def test_check_answers_whatever_cells_are_mixed_up(tmp_path, seed):
    rng = random.Random(seed)
    settings, tables = machine_shop(seed, orders=8)
    cells = {name: [list(row) for row in rows[:60]] for name, rows in tables.items()}
    cells["routings"] = [list(row) for row in tables["routings"]]
    for _ in range(rng.randint(1, 3)):
        _, *rows = rng.choice(list(cells.values()))
        column = rng.randrange(len(rows[0]))
        others = ["", "0", "3", "Lathe", "2027-01-04 08:00", rng.choice(rows)[column]]
        rng.choice(rows)[column] = rng.choice(others)
    write_plant(tmp_path, settings, cells)
    result = check_plant(tmp_path, connect=False, broker=None, timeout=0)
    assert result.counts or all(each.cause and each.remedy for each in result.problems)
    assert bool(result.counts) != bool(result.problems)
