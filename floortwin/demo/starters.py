"""Small made-up plants that work on any date: what `init` writes and `demo` plays."""

import json
import re

from adapters.exports.tables import Sheets

_ASSEMBLY_SETTINGS = """\
name = {name}
timezone = "UTC"    # such as "Europe/Budapest"
flow = "carried"    # a worker takes one piece through all its steps
handover = true     # a piece left at the end of a shift is offered first in the next

[replan]
every_minutes = 60
seconds = 2
"""
_ASSEMBLY_STATIONS = (
    "Kit 4 6, Press 9 2, Weld 9 10, Bench1 15 2, Bench2 15 6, Bench3 15 10, Test1 21 3, Test2 21 9,"
    " Pack 26 6"
)
_ASSEMBLY_ROUTES = {
    "Pump": (
        "Kit 1.2 > Press 2.4 > Bench1 6.0, Bench2 6.4, Bench3 6.8 > Test1 3.6, Test2 4.0 > Pack 1.0"
    ),
    "Valve": "Kit 0.8 > Weld 3.0 > Bench2 4.2, Bench3 4.0 > Test1 2.4, Test2 2.2 > Pack 0.8",
    "Gearbox": "Kit 1.6 > Press 3.2 > Weld 2.6 > Bench1 9.0, Bench2 9.5 > Test2 4.5 > Pack 1.4",
}
_ASSEMBLY_SKILLS = {
    "Ana": (115, 100, 90),
    "Ben": (90, 120, 0),
    "Cleo": (100, 85, 120),
    "Dev": (105, 105, 0),
    "Eli": (0, 110, 100),
    "Fay": (120, 0, 105),
    "Gus": (95, 115, 80),
    "Hana": (110, 95, 115),
    "Ivo": (85, 100, 0),
    "Jun": (100, 110, 110),
}


def plant_name(name: str) -> str:
    return json.dumps(re.sub(r"[^\w.-]+", "-", name)[:100] or "plant", ensure_ascii=False)


def _stations(listed: str) -> list[tuple[object, ...]]:
    return [(name, "", int(x), int(y)) for name, x, y in map(str.split, listed.split(", "))]


def _routings(routes: dict[str, str]) -> list[tuple[object, ...]]:
    return [
        (product, number, station, float(minutes))
        for product, route in routes.items()
        for number, step in enumerate(route.split(" > "), 1)
        for station, minutes in map(str.split, step.split(", "))
    ]


def assembly_floor(name: str) -> tuple[str, Sheets]:
    """Ten people in two daily shifts, who carry three products through nine stations."""
    workers = list(_ASSEMBLY_SKILLS)
    stations = [("In", "input", 0, 6), *_stations(_ASSEMBLY_STATIONS), ("Out", "output", 30, 6)]
    skills = [
        (worker, product, percent)
        for worker, percents in _ASSEMBLY_SKILLS.items()
        for product, percent in zip(_ASSEMBLY_ROUTES, percents, strict=True)
    ]
    return _ASSEMBLY_SETTINGS.format(name=plant_name(name)), {
        "stations": [("station", "kind", "x", "y"), *stations],
        "routings": [("product", "step", "station", "minutes"), *_routings(_ASSEMBLY_ROUTES)],
        "orders": [
            ("order", "product", "quantity", "release", "due", "priority"),
            ("WO-1", "Pump", 400, "", "", 0),
            ("WO-2", "Valve", 500, "", "", 0),
            ("WO-3", "Gearbox", 150, "", "", 0),
        ],
        "workers": [("worker", "walk_speed"), *((worker, 1.1) for worker in workers)],
        "skills": [("worker", "product", "percent"), *skills],
        "shifts": [
            ("shift", "start", "end", "days"),
            ("Early", "06:00", "14:00", "Mon-Sun"),
            ("Late", "14:00", "22:00", "Mon-Sun"),
        ],
        "roster": [
            ("shift", "worker"),
            *(("Early" if i < 5 else "Late", w) for i, w in enumerate(workers)),
        ],
        "breaks": [
            ("shift", "start", "end"),
            ("Early", "10:00", "10:20"),
            ("Late", "18:00", "18:20"),
        ],
    }


_NO_SHOW_SETTINGS = """
[floor]
no_show_minutes = 480    # remove this once everyone clocks in: a no-show is then flagged after 15
"""


def assembly_floor_at_any_hour(name: str) -> tuple[str, Sheets]:
    """The assembly floor for one person who tries it out as Ana, by day or by night.

    It has a night shift as well, Ana is on every shift, and the others are not missed.
    """
    settings, tables = assembly_floor(name)
    return settings + _NO_SHOW_SETTINGS, {
        **tables,
        "shifts": [*tables["shifts"], ("Night", "22:00", "06:00", "Mon-Sun")],
        "roster": [*tables["roster"], ("Late", "Ana"), ("Night", "Ana")],
    }


_SHOP_SETTINGS = """\
name = {name}
timezone = "UTC"        # such as "Europe/Budapest"
flow = "queued"         # lots wait in front of stations, and stations pull the next one
sublots = "together"    # together | one-station | free

[replan]
every_minutes = 60
seconds = 1
"""
_SHOP_STATIONS = (
    "Saw 0 6, Lathe1 8 2, Lathe2 8 10, Drill 16 2, Grinder 16 10, Mill1 24 2, Mill2 24 10, Wash"
    " 32 6"
)
_SHOP_ROUTES = {
    "Shaft": "Saw 0.8 > Lathe1 4.0, Lathe2 4.6 > Mill1 2.2, Mill2 2.0 > Grinder 2.4 > Wash 0.6",
    "Flange": "Saw 0.6 > Lathe1 3.2, Lathe2 2.8 > Drill 2.6, Mill1 3.0 > Wash 0.5",
    "Housing": "Mill1 5.5, Mill2 6.2 > Drill 2.8 > Wash 1.0",
    "Bush": "Saw 0.4 > Lathe1 1.8, Lathe2 1.6 > Grinder 1.5 > Wash 0.4",
    "Bracket": "Saw 0.7 > Mill1 2.8, Mill2 2.5 > Drill 1.4, Mill2 1.9 > Wash 0.5",
}
_SHOP_QUANTITIES = (40, 60, 30, 80, 50, 30, 40, 40, 60, 40, 50, 50, 20, 70, 60, 40)


def machine_shop(name: str) -> tuple[str, Sheets]:
    """Eight machines with changeovers, and sixteen orders in sublots of ten.

    There is no roster, so the machines run unattended, and either worker may report for any.
    """
    products = list(_SHOP_ROUTES)
    orders = [
        (f"J{n + 1}", products[n % len(products)], pieces, "", "", 0)
        for n, pieces in enumerate(_SHOP_QUANTITIES)
    ]
    changeovers = {
        "Saw": 4,
        "Lathe1": 20,
        "Lathe2": 25,
        "Mill1": 25,
        "Mill2": 20,
        "Drill": 10,
        "Grinder": 15,
    }
    return _SHOP_SETTINGS.format(name=plant_name(name)), {
        "stations": [("station", "kind", "x", "y"), *_stations(_SHOP_STATIONS)],
        "routings": [
            ("product", "step", "station", "minutes", "sublot"),
            *((*row, 10) for row in _routings(_SHOP_ROUTES)),
        ],
        "orders": [("order", "product", "quantity", "release", "due", "priority"), *orders],
        "workers": [("worker",), ("Ana",), ("Ben",)],
        "setups": [
            ("station", "from_product", "to_product", "minutes"),
            *((s, "", "", m) for s, m in changeovers.items()),
        ],
    }


STARTERS = {"carried": assembly_floor_at_any_hour, "queued": machine_shop}
"""What `init` writes."""
DEMOS = {"carried": assembly_floor, "queued": machine_shop}
"""What `demo` plays. Its floor is simulated, so everyone keeps to one shift."""
