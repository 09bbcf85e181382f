"""Small queued shops, drawn at random, that mix every rule of a real routing."""

import random
from datetime import date, timedelta

from tests.support.plants import plant, stamp

SUBLOT_RULES = ("together", "one-station", "free")
PRODUCTS = ("Axle", "Hub")
WORKERS = ("Ana", "Ben", "Cy", "Di")
MONDAY = date(2027, 1, 4)

STEP_STATIONS = (
    ["Saw"],
    ["Mill"],
    ["Mill 1", "Lathe"],
    ["Lathe"],
    ["Bench"],
    ["Plater"],
    ["Plater", "Saw"],
    ["Lathe", "Bench A"],
)
"""The choices of stations that a step may have. `Mill` and `Bench` are groups."""

ROUTING_HEADINGS = (
    *("order", "product", "step", "operation", "station", "minutes", "fixed_minutes"),
    *("setup_minutes", "wait_minutes", "crew_size", "yield_percent", "sublot"),
)


def table(headings, rows):
    """A table as `tests.support.plants.plant` takes it; None if it has no rows."""
    lines = [",".join("" if cell is None else str(cell) for cell in row) for row in rows]
    return " | ".join([",".join(headings), *lines]) if lines else None


def random_shop(seed, roster=None, orders=4, steps=3, settings="", **other_tables):
    """By default it has a roster if the seed is odd. It starts on Monday at 06:00.

    The shifts are two hours long, so that work often runs into a break or the night.
    """
    r = random.Random(seed)
    has_roster = seed % 2 == 1 if roster is None else roster
    order_rows = [_order(r, f"O{number}") for number in range(1, orders + 1)]
    routings = {(None, product): _routing(r, steps, has_roster) for product in PRODUCTS}
    for name, product, *_ in order_rows:
        if r.random() < 0.2:
            routings[name, product] = _routing(r, steps, has_roster)
    tables = {
        "stations": _stations(r, has_roster),
        "routings": table(
            ROUTING_HEADINGS, [(*key, *row) for key, rows in routings.items() for row in rows]
        ),
        "orders": table(
            ("order", "product", "quantity", "release", "due", "priority", "late_weight"),
            order_rows,
        ),
        "progress": _progress(r, order_rows, routings),
        "shifts": "shift,start,end | Early,06:00,08:00 | Late,08:00,10:00",
        "breaks": "shift,start,end | Early,07:00,07:10",
        "station_shifts": table(
            ("station", "shift"),
            r.sample([("Saw", "Early"), ("Mill", "Early"), ("Lathe", "Late")], r.randint(0, 2)),
        ),
        "setups": table(
            ("station", "from_product", "to_product", "minutes"),
            r.sample(
                [("Mill", None, None, 4), (None, "Axle", "Axle", 1), (None, None, "Hub", 6)],
                r.randint(0, 3),
            ),
        ),
        "travel": r.choice([None, "from,to,minutes | Saw,Mill,2 | Mill,Plater,5 | Lathe,Bench,1"]),
        "downtime": r.choice([None, f"station,start,end | Mill 2,{stamp(20)},{stamp(45)}"]),
    }
    if has_roster:
        tables |= _people(r)
    head = f'sublots = "{SUBLOT_RULES[seed // 2 % 3]}"\n{settings}\n[replan]\nseconds = 0.05\n'
    return plant(head, "queued", **tables | other_tables)


def _order(r, name):
    due = r.choice([None, stamp(r.randint(60, 400))])
    release = stamp(0 if name == "O1" else r.choice([0, 0, 15]))
    weight = r.choice([None, None, 0.5, 3])
    return name, r.choice(PRODUCTS), r.randint(2, 8), release, due, r.randint(0, 1), weight


def _stations(r, has_roster):
    def attended():
        return r.choice([None, "no"]) if has_roster else None

    return table(
        ("station", "kind", "machines", "work_centre", "efficiency", "attended"),
        [
            ("Saw", None, None, None, r.choice([None, 50]), None),
            ("Mill", None, 2, None, None, attended()),
            ("Lathe", None, None, None, r.choice([None, 200]), attended()),
            ("Bench A", None, None, "Bench", None, None),
            ("Bench B", None, None, "Bench", r.choice([None, 50]), None),
            ("Plater", "outside", None, None, None, None),
        ],
    )


def _routing(r, most_steps, has_roster):
    """Its rows, from `step` on."""
    rows = []
    for position in range(1, r.randint(2, most_steps) + 1):
        share_good = r.choice([None, None, None, 80])
        sublot = r.choice([None, None, 3, 4])
        for station in r.choice(STEP_STATIONS):
            is_away = station == "Plater"
            minutes = r.choice([None, 2]) if is_away else r.randint(1, 6)
            fixed = r.choice([30, 90]) if is_away else r.choice([None, None, 5])
            setup = None if is_away else r.choice([None, 3, 12])
            wait = r.choice([None, None, None, 0, 25])
            crew = r.choice([None, 2]) if has_roster and station == "Bench" else None
            cells = (minutes, fixed, setup, wait, crew, share_good, sublot)
            rows.append((10 * position, f"Work {position}", station, *cells))
    return rows


def _progress(r, orders, routings):
    """Some orders are through their first step, or a part of it, and may be running the second."""
    rows = []
    busy = set()
    for name, product, quantity, *_ in orders:
        if r.random() < 0.5:
            continue
        routing = routings.get((name, product)) or routings[None, product]
        station = next(row[2] for row in routing if row[0] == 20)
        machine = station.split()[0]
        since = r.choice([None, stamp(-r.randint(1, 40))])
        if r.random() < 0.5 and machine not in busy:
            busy.add(machine)
            rows.append((name, 20, r.randint(0, 1), None, station, since))
        else:
            scrap = r.randint(0, 1)
            good = r.choice([1, quantity - scrap])
            rows.append((name, 10, good, scrap, None, since))
    return table(("order", "step", "good", "scrap", "station", "since"), rows)


def _people(r):
    """Ana and Ben can do everything, and change shifts together after the first day."""
    tuesday = MONDAY + timedelta(days=1)
    roster = [(shift, "Cy", None, None) for shift in r.sample(["Early", "Late"], r.randint(1, 2))]
    roster.append((r.choice(["Early", "Late"]), "Di", None, None))
    for name in WORKERS[:2]:
        roster += [("Early", name, None, None), ("Late", name, tuesday, None)]
    skills = [(name, product, 100, None) for name in WORKERS[:2] for product in PRODUCTS]
    skills += [("Cy", None, 100, station) for station in r.sample(["Saw", "Mill", "Bench"], 2)]
    skills += [("Di", "Axle", 100, None), ("Di", None, 0, "Mill"), ("Di", "Hub", 100, "Lathe")]
    return {
        "workers": "worker,setup | Ana,yes | Ben,no | Cy,yes | Di,no",
        "roster": table(("shift", "worker", "from", "until"), roster),
        "skills": table(("worker", "product", "percent", "station"), skills),
        "groups": r.choice([None, "group,station | Pair,Saw | Pair,Bench A"]),
    }
