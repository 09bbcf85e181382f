"""Small plants, written the way users write them or drawn at random."""

import random
from datetime import datetime, time
from pathlib import Path
from tempfile import TemporaryDirectory
from zoneinfo import ZoneInfo

from adapters.files.plant import load_plant
from twin.plant import tables as t
from twin.plant.settings import Settings
from twin.times import to_datetime, to_minutes
from twin.validation.building import build_plant

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
SHARED = ROOT.parent / "shared"
ZONE = ZoneInfo("Europe/Budapest")
MONDAY = to_minutes(datetime(2027, 1, 4, 6), ZONE)

CARRIED = {
    "stations": "station | A | B1 | B2",
    "routings": "product,step,station,minutes | P,1,A,10 | P,2,B1,20 | P,2,B2,20 | Q,1,B1,5",
    "orders": "order,product,quantity | O1,P,10",
    "workers": "worker | Ana | Ben | Cy",
    "shifts": "shift,start,end | T1,2027-01-04 06:00,2027-01-04 14:00"
    " | T2,2027-01-04 14:00,2027-01-04 22:00",
    "roster": "shift,worker | T1,Ana | T1,Ben | T2,Cy",
}
QUEUED = {
    "stations": "station | A | B1 | B2",
    "routings": "product,step,station,minutes,sublot | P,1,A,1,5 | P,2,B1,2,5 | P,2,B2,3,5",
    "orders": "order,product,quantity,release | O1,P,10,2027-01-04 06:00",
}


def stamp(minutes):
    """The RFC 3339 time so many minutes after Monday 06:00."""
    return to_datetime(MONDAY + minutes, ZONE).isoformat()


def write(folder, settings="", flow="carried", **tables):
    """The usual plant with some tables replaced. Rows are parted by ` | `; None drops a table."""
    folder.mkdir(parents=True, exist_ok=True)
    head = f'name = "test"\ntimezone = "Europe/Budapest"\nflow = "{flow}"\n'
    (folder / "plant.toml").write_text(head + settings)
    for name, text in ((CARRIED if flow == "carried" else QUEUED) | tables).items():
        if text is not None:
            (folder / f"{name}.csv").write_text(text.replace(" | ", "\n") + "\n")
    return folder


def plant(settings="", flow="carried", **tables):
    with TemporaryDirectory() as folder:
        return load_plant(write(Path(folder), settings, flow, **tables))


def rows(row_type, values):
    return tuple(row_type(number, *cells) for number, cells in enumerate(values, 2))


def random_carried(seed):
    """Three short shifts with every feature, and round times so that much happens at once."""
    r = random.Random(seed)
    stations = [f"S{i}" for i in range(r.randint(2, 5))]
    workers, products = [f"W{i}" for i in range(r.randint(1, 5))], ["P", "Q", "R"]

    def place():
        return (r.randint(0, 60), r.randint(0, 60)) if seed % 3 else (None, None)

    def soon():
        return MONDAY + r.randint(0, 300)

    stores = [("In", "input", *place()), ("Out", "output", *place())][: r.randint(0, 2)]
    routings = [
        (product, step, station, r.choice([1, 2, 3.5, 6, 11]))
        for product in products
        for step in range(1, r.randint(2, 4))
        for station in r.sample(stations, r.randint(1, 2))
    ]
    orders = [
        (f"O{i}", r.choice(products), r.randint(1, 25))
        + (r.choice([None, soon()]), r.choice([None, soon()]), r.randint(0, 2))
        for i in range(r.randint(1, 5))
    ]
    skills = [
        (w, p, r.choice([80, 100, 120] + [0] * (w != "W0"))) for w in workers for p in products
    ]
    starts = {"T1": MONDAY, "T2": MONDAY + 100, "T3": MONDAY + 230}
    roster = [(s, w) for s in starts for w in workers if (s, w) == ("T1", "W0") or r.random() < 0.7]
    stops = [
        (r.choice(stations), at := soon(), at + r.randint(5, 40)) for _ in range(r.randint(0, 3))
    ]
    tables = t.Tables(
        stations=rows(t.StationRow, stores + [(name, None, *place()) for name in stations]),
        routings=rows(t.RoutingRow, routings),
        orders=rows(t.OrderRow, orders),
        workers=rows(t.WorkerRow, [(name, r.choice([0.5, 1.0])) for name in workers]),
        skills=rows(t.SkillRow, skills),
        shifts=rows(t.ShiftRow, [(name, at, at + 100) for name, at in starts.items()]),
        roster=rows(t.RosterRow, roster),
        breaks=rows(t.ShiftRow, [("T1", time(6, 40), time(6, 50))][: r.randint(0, 1)]),
        travel=rows(t.TravelRow, [("S0", "S1", 2.0)][: r.randint(0, 1)]),
        downtime=rows(t.DowntimeRow, stops),
    )
    return build_plant(Settings(name="test", timezone=ZONE.key, handover=r.random() < 0.5), tables)


def random_queued(seed, sublot_rule="together", crews=False, orders=3):
    """A small shop with sublots, alternatives, setups, travel, stops and dates."""
    r = random.Random(seed)
    stations, products = [f"S{i}" for i in range(4 if crews else r.randint(2, 3))], ["P", "Q"]
    routings = [
        (product, step, station, r.randint(0 if seed % 7 == 0 else 1, 6), size)
        for product in products
        for step in range(1, r.randint(2, 3 + (orders > 3)))
        for size in [r.choice([None, 2, 3])]
        for station in r.sample(stations, r.randint(1, 2))
    ]
    dated = [
        (f"O{i}", r.choice(products), r.randint(1, 4 + 20 * crews), MONDAY + r.choice([0, 0, 9]))
        + (r.choice([None, MONDAY + r.randint(10, 40)]) if seed % 3 == 0 else None, r.randint(0, 1))
        for i in range(orders)
    ]
    setups = [(r.randint(1, 5), None, a, None, b, None) for a in products for b in products]
    stops = [(name, at := MONDAY + r.randint(0, 25), at + r.randint(2, 9)) for name in stations]
    people = {}
    if crews:
        workers = [(f"W{i}", 1.0, "T" if i < 3 else None, i != 1) for i in range(r.randint(2, 5))]
        shifts = [(f"D{day}", at := MONDAY + 720 * day, at + 45) for day in range(60)]
        groups = [("A", "S0"), ("A", "S1"), ("B", "S1"), ("B", "S2"), *(("C", s) for s in stations)]
        skills = [
            (w[0], p, 100) for w in workers for p in products if w[0] == "W0" or r.random() < 0.7
        ]
        people = {
            "workers": rows(t.WorkerRow, workers),
            "skills": rows(t.SkillRow, skills),
            "shifts": rows(t.ShiftRow, shifts),
            "roster": rows(
                t.RosterRow, [(s[0], w[0]) for s in shifts for w in workers if r.random() < 0.8]
            ),
            "breaks": rows(t.ShiftRow, [("D0", time(6, 20), time(6, 25))]),
            "groups": rows(t.GroupRow, groups),
        }
    tables = t.Tables(
        stations=rows(t.StationRow, [(name,) for name in stations]),
        routings=rows(t.RoutingRow, routings),
        orders=rows(t.OrderRow, dated),
        setups=rows(t.SetupRow, setups[: r.choice([0, 4, 4])]),
        travel=rows(t.TravelRow, [(a, b, r.randint(0, 3)) for a in stations for b in stations]),
        downtime=rows(t.DowntimeRow, stops[: r.choice([0, 4, 4])]),
        **people,
    )
    cap = {"max_pieces_per_hour": 45}
    settings = Settings(
        name="test",
        timezone=ZONE.key,
        flow="queued",
        sublots=sublot_rule,
        tending=cap,
        replan={"seconds": 0.05},
    )
    return build_plant(settings, tables)
