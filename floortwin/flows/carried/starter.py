"""A small assembly floor: ten people who carry three products through nine stations."""

from floortwin.flows.starters import (
    ORDER_HEADINGS,
    ROUTING_HEADINGS,
    STATION_HEADINGS,
    PlantFiles,
    Routings,
    Row,
    order_row,
    plant_name,
    routing_rows,
    station_rows,
)

_SETTINGS = """\
name = {name}
timezone = "UTC"    # such as "Europe/Budapest"
flow = "carried"    # a worker takes one piece through all its steps
handover = true     # a piece left at the end of a shift is offered first in the next

[replan]
every_minutes = 60
seconds = 2
"""
_NO_SHOW_SETTINGS = """
[floor]
no_show_minutes = 480    # remove this once everyone clocks in: a no-show is then flagged after 15
"""
_POSITIONS = {
    "Kit": (4, 6),
    "Press": (9, 2),
    "Weld": (9, 10),
    "Bench1": (15, 2),
    "Bench2": (15, 6),
    "Bench3": (15, 10),
    "Test1": (21, 3),
    "Test2": (21, 9),
    "Pack": (26, 6),
}
_ROUTINGS: Routings = {
    "Pump": [
        {"Kit": 1.2},
        {"Press": 2.4},
        {"Bench1": 6.0, "Bench2": 6.4, "Bench3": 6.8},
        {"Test1": 3.6, "Test2": 4.0},
        {"Pack": 1.0},
    ],
    "Valve": [
        {"Kit": 0.8},
        {"Weld": 3.0},
        {"Bench2": 4.2, "Bench3": 4.0},
        {"Test1": 2.4, "Test2": 2.2},
        {"Pack": 0.8},
    ],
    "Gearbox": [
        {"Kit": 1.6},
        {"Press": 3.2},
        {"Weld": 2.6},
        {"Bench1": 9.0, "Bench2": 9.5},
        {"Test2": 4.5},
        {"Pack": 1.4},
    ],
}
_SKILLS = {
    "Ana": {"Pump": 115, "Valve": 100, "Gearbox": 90},
    "Ben": {"Pump": 90, "Valve": 120, "Gearbox": 0},
    "Cleo": {"Pump": 100, "Valve": 85, "Gearbox": 120},
    "Dev": {"Pump": 105, "Valve": 105, "Gearbox": 0},
    "Eli": {"Pump": 0, "Valve": 110, "Gearbox": 100},
    "Fay": {"Pump": 120, "Valve": 0, "Gearbox": 105},
    "Gus": {"Pump": 95, "Valve": 115, "Gearbox": 80},
    "Hana": {"Pump": 110, "Valve": 95, "Gearbox": 115},
    "Ivo": {"Pump": 85, "Valve": 100, "Gearbox": 0},
    "Jun": {"Pump": 100, "Valve": 110, "Gearbox": 110},
}
"""Each worker's pace in percent of the standard. 0 is not qualified."""
_CREWS = {
    "Early": ("Ana", "Ben", "Cleo", "Dev", "Eli"),
    "Late": ("Fay", "Gus", "Hana", "Ivo", "Jun"),
}
_WALK_SPEED = 1.1


def assembly_floor(name: str) -> PlantFiles:
    """Make the assembly floor with an early and a late shift, each with its own crew."""
    worker_rows = [(worker, _WALK_SPEED) for worker in _SKILLS]
    tables: dict[str, list[Row]] = {
        "stations": [
            STATION_HEADINGS,
            ("In", "input", 0, 6),
            *station_rows(_POSITIONS),
            ("Out", "output", 30, 6),
        ],
        "routings": [ROUTING_HEADINGS, *routing_rows(_ROUTINGS)],
        "orders": [
            ORDER_HEADINGS,
            order_row("WO-1", "Pump", 400),
            order_row("WO-2", "Valve", 500),
            order_row("WO-3", "Gearbox", 150),
        ],
        "workers": [("worker", "walk_speed"), *worker_rows],
        "skills": [("worker", "product", "percent"), *_skill_rows()],
        "shifts": [
            ("shift", "start", "end", "days"),
            ("Early", "06:00", "14:00", "Mon-Sun"),
            ("Late", "14:00", "22:00", "Mon-Sun"),
        ],
        "roster": [("shift", "worker"), *_roster_rows()],
        "breaks": [
            ("shift", "start", "end"),
            ("Early", "10:00", "10:20"),
            ("Late", "18:00", "18:20"),
        ],
    }
    return PlantFiles(_SETTINGS.format(name=plant_name(name)), tables)


def assembly_floor_at_any_hour(name: str) -> PlantFiles:
    """Make the assembly floor for one person who tries it out as Ana, by day or by night.

    It has a night shift as well, Ana is on every shift, and no alert misses the others.
    """
    settings, usual_tables = assembly_floor(name)
    tables = dict(usual_tables)
    tables["shifts"] = [*tables["shifts"], ("Night", "22:00", "06:00", "Mon-Sun")]
    tables["roster"] = [*tables["roster"], ("Late", "Ana"), ("Night", "Ana")]
    return PlantFiles(settings + _NO_SHOW_SETTINGS, tables)


def _skill_rows() -> list[Row]:
    return [
        (worker, product, percent)
        for worker, percents in _SKILLS.items()
        for product, percent in percents.items()
    ]


def _roster_rows() -> list[Row]:
    return [(shift, worker) for shift, crew in _CREWS.items() for worker in crew]
