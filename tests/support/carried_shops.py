"""Carried plants that are drawn at random, and mix all the rules of a real routing."""

import random
from datetime import date, time

from tests.support.plants import MONDAY, ZONE, rows
from twin.plant import tables as t
from twin.plant.building import plant_from
from twin.plant.settings import Settings

SHIFT_STARTS = {"T1": MONDAY, "T2": MONDAY + 100, "T3": MONDAY + 230}


def random_real_carried(seed):
    """Three short shifts, with round times so that much happens at once. W0 can do everything."""
    r = random.Random(seed)
    workers = [f"W{number}" for number in range(r.randint(1, 4))]
    orders = [
        t.OrderRow(
            row=number + 2,
            order=f"O{number}",
            product=r.choice("PQ"),
            quantity=r.randint(1, 14),
            release=r.choice([None, None, MONDAY + r.randint(0, 200)]),
            due=r.choice([None, MONDAY + r.randint(50, 330)]),
            priority=r.randint(0, 1),
            late_weight=r.choice([None, None, 0, 5]),
        )
        for number in range(r.randint(1, 4))
    ]
    owners = [("P", None), ("Q", None)]
    owners += [(order.product, order.order) for order in orders if r.random() < 0.3]
    routings = {owner: _routing(r, *owner) for owner in owners}
    progress = []
    for order in orders:
        if r.random() < 0.4:
            routing = routings.get((order.product, order.order)) or routings[order.product, None]
            progress += _progress(r, order, routing)

    shifts = [(name, start, start + 100) for name, start in SHIFT_STARTS.items()]
    stops = [(r.choice(["A", "Mill", "Plater"]), at := MONDAY + r.randint(0, 300), at + 20)]
    tables = t.Tables(
        stations=_stations(r),
        routings=tuple(row for routing in routings.values() for row in routing),
        orders=tuple(orders),
        progress=tuple(progress),
        workers=rows(t.WorkerRow, [(name, r.choice([0.5, 1.0])) for name in workers]),
        skills=_skills(r, workers),
        shifts=rows(t.ShiftRow, [*shifts, ("Odd", MONDAY + 30, MONDAY + 160)]),
        roster=_roster(r, workers),
        breaks=rows(t.ShiftRow, [("T1", time(6, 40), time(6, 50))][: r.randint(0, 1)]),
        travel=rows(t.TravelRow, [("A", "Plater", 7.0), ("Plater", "B", 9.0)][: r.randint(0, 2)]),
        downtime=rows(t.DowntimeRow, stops[: r.randint(0, 1)]),
        station_shifts=_station_shifts(r),
    )
    settings = Settings(
        name="test", timezone=ZONE.key, handover=r.random() < 0.5, replan={"seconds": 0.05}
    )
    return plant_from(settings, tables)


def _stations(r):
    has_places = r.random() < 0.6

    def station(name, kind=None, **more):
        place = (r.randint(0, 60), r.randint(0, 60)) if has_places else (None, None)
        return t.StationRow(2, name, kind, *place, **more)

    stores = [station("In", "input"), station("Out", "output")][: r.randint(0, 2)]
    return (
        *stores,
        station("A"),
        station("B", efficiency=r.choice([100, 80, 125])),
        station("Mill", machines=2),
        station("Plater", "outside"),
    )


def _routing(r, product, order):
    found = []
    for number in sorted(r.sample([1, 2, 10, 20, 30], r.randint(1, 4))):
        yield_percent = r.choice([None, None, None, 70, 90])
        for station in r.sample(["A", "B", "Mill", "Plater"], r.choice([1, 1, 2])):
            row = t.RoutingRow(
                row=2,
                product=product,
                step=number,
                station=station,
                minutes=r.choice([0, 20, 45] if station == "Plater" else [1, 2, 3.5, 6]),
                fixed_minutes=r.choice([None, None, 2]),
                wait_minutes=r.choice([None, None, None, 0, 12, 30]),
                yield_percent=yield_percent,
                order=order,
            )
            found.append(row)
    return found


def _progress(r, order, routing):
    found = []
    pieces = order.quantity
    for step, station in {row.step: row.station for row in routing}.items():
        good = r.randint(0, pieces)
        scrap = r.randint(0, min(pieces - good, 1))
        running_at = r.choice([None, station])
        since = r.choice([None, MONDAY - 10])
        found.append(t.ProgressRow(2, order.order, step, good, scrap, running_at, since))
        pieces = good
    return found


def _skills(r, workers):
    def percent(worker):
        return r.choice([80, 100, 120] + [0] * (worker != "W0"))

    skills = [(worker, product, percent(worker)) for worker in workers for product in "PQ"]
    if r.random() < 0.5:
        skills += [(worker, None, percent(worker), r.choice(["A", "Mill 1"])) for worker in workers]
    return rows(t.SkillRow, skills)


def _roster(r, workers):
    roster = [("T1", "W0")]
    for shift in SHIFT_STARTS:
        for worker in workers:
            first_day = r.choice([None, None, date(2027, 1, 4), date(2027, 1, 5)])
            roster.append((shift, worker, first_day))
    return rows(t.RosterRow, roster)


def _station_shifts(r):
    if r.random() < 0.5:
        return ()
    stations = r.sample(["A", "B", "Mill 2", "Plater"], 2)
    hours = [(name, shift) for name in stations for shift in r.sample(["T1", "T3", "Odd"], 2)]
    return rows(t.StationShiftRow, hours)
