"""A small machine shop, in which some orders are under way.

It has two lathes, two unlike mills, a bar lathe that runs alone, paint that dries, and a plater.
"""

from itertools import cycle

from floortwin.flows.starters import ORDER_HEADINGS, PlantFiles, Row, order_row, plant_name

_SETTINGS = """\
name = {name}
timezone = "UTC"        # such as "Europe/Budapest"
flow = "queued"         # lots wait in front of stations, and stations pull the next one
sublots = "together"    # together | one-station | free

[orders]
overrun_percent = 5     # a first step may report so many more pieces than were ordered

[replan]
every_minutes = 60
seconds = 1
"""

_QUICK_FORECASTS = "\n[twin]\nforecast_runs = 9\n"
"""The demo's floor waits for each forecast, and a run with crews is slow."""

_STATIONS: list[Row] = [
    ("station", "kind", "machines", "work_centre", "efficiency", "attended", "x", "y"),
    ("Saw", "", "", "", "", "", 0, 6),
    ("Lathe", "", 2, "", "", "", 8, 2),
    ("Bar lathe", "", "", "", "", "no", 8, 10),
    ("Plater", "outside", "", "", "", "", 40, 10),
    ("Paint booth", "", "", "", "", "", 24, 2),
    ("Assembly", "", "", "", "", "", 24, 10),
    ("New mill", "", "", "Milling", 110, "", 16, 2),
    ("Old mill", "", "", "Milling", 85, "", 16, 10),
    ("Inspection", "", "", "", "", "", 32, 6),
]

_ROUTING_COLUMNS = (
    "setup_minutes",
    "fixed_minutes",
    "minutes",
    "wait_minutes",
    "sublot",
    "yield_percent",
    "instructions",
)


def _step(operation: str, station: str, **cells: object) -> Row:
    return (operation, station, *(cells.get(column, "") for column in _ROUTING_COLUMNS))


_INSPECT = _step("Inspect", "Inspection", fixed_minutes=4, minutes=0.3)
_ROUTINGS = {
    "Shaft": (
        _step("Cut to length", "Saw", setup_minutes=5, minutes=0.6, sublot=20),
        _step("Turn", "Lathe", setup_minutes=20, minutes=3.5, sublot=20),
        _step("Cut keyway", "Milling", setup_minutes=15, minutes=1.8, sublot=20),
        _INSPECT,
    ),
    "Bush": (
        _step("Turn from bar", "Bar lathe", setup_minutes=25, minutes=2.5, yield_percent=95),
        _step("Zinc plate", "Plater", fixed_minutes=240, instructions="Pack in trays of 20"),
        _INSPECT,
    ),
    "Housing": (
        _step("Mill", "Milling", setup_minutes=25, fixed_minutes=5, minutes=4, sublot=10),
        _step("Paint", "Paint booth", setup_minutes=10, minutes=0.8, wait_minutes=120),
        _step("Fit bearings", "Assembly", minutes=1.2, instructions="Press in, never hammer"),
    ),
    "Flange": (
        _step("Cut to length", "Saw", setup_minutes=5, minutes=0.5, sublot=20),
        _step("Turn", "Lathe", setup_minutes=15, minutes=2.5, sublot=20),
        _step("Drill bolt holes", "Milling", setup_minutes=10, minutes=1.2, sublot=20),
        _INSPECT,
    ),
}
_ORDER_QUANTITIES = (40, 60, 30, 60, 40, 80, 20, 40, 60, 40, 30, 60, 20, 60, 20, 40)
_PROGRESS: list[Row] = [
    ("order", "step", "good", "scrap", "station"),
    ("WO-101", 20, 40, "", ""),
    ("WO-102", 10, 61, 3, ""),
    ("WO-102", 20, 0, "", "Plater"),
    ("WO-103", 20, 30, "", ""),
    ("WO-104", 20, 20, "", "Lathe 1"),
]

_CREWS = {
    "Early": ("Ana", "Ben", "Carla", "Dev", "Elif"),
    "Late": ("Femi", "Greta", "Hugo", "Ines", "Jon"),
}
_EVERYONE_CAN = ("Saw", "Inspection", "Assembly")
_TRADES = (
    ("Lathe", "Bar lathe"),
    ("Lathe", "Bar lathe", "Paint booth"),
    ("Lathe", "Milling"),
    ("Milling", "Paint booth"),
    ("Milling", "Paint booth"),
)
"""What else each member of a crew can work."""
_NEEDS_TWO = "Assembly"


def machine_shop(name: str) -> PlantFiles:
    """Make the machine shop as a starter, which works at any hour.

    There is no roster, so the machines run unattended, and either worker may report for any.
    """
    return PlantFiles(_SETTINGS.format(name=plant_name(name)), _tables())


def staffed_machine_shop(name: str) -> PlantFiles:
    """Make the machine shop with two shifts of workers, each of whom knows some machines."""
    tables = _tables()
    headings, *steps = tables["routings"]
    station = headings.index("station")
    crew_sizes = [(*row, 2 if row[station] == _NEEDS_TWO else "") for row in steps]
    roster = [(shift, worker) for shift, crew in _CREWS.items() for worker in crew]
    skills = [
        (worker, machine, 100)
        for crew in _CREWS.values()
        for worker, trade in zip(crew, _TRADES, strict=True)
        for machine in (*trade, *_EVERYONE_CAN)
    ]
    span = ("shift", "start", "end")
    tables |= {
        "routings": [(*headings, "crew_size"), *crew_sizes],
        "workers": [("worker",), *((worker,) for _, worker in roster)],
        "skills": [("worker", "station", "percent"), *skills],
        "shifts": [span, ("Early", "06:00", "14:00"), ("Late", "14:00", "22:00")],
        "breaks": [span, ("Early", "10:00", "10:20"), ("Late", "18:00", "18:20")],
        "roster": [("shift", "worker"), *roster],
    }
    return PlantFiles(_SETTINGS.format(name=plant_name(name)) + _QUICK_FORECASTS, tables)


def _tables() -> dict[str, list[Row]]:
    steps = [
        (product, 10 * position, *step)
        for product, routing in _ROUTINGS.items()
        for position, step in enumerate(routing, 1)
    ]
    products = cycle(_ROUTINGS)
    orders = [
        order_row(f"WO-{number}", next(products), quantity)
        for number, quantity in enumerate(_ORDER_QUANTITIES, 101)
    ]
    return {
        "stations": _STATIONS,
        "routings": [("product", "step", "operation", "station", *_ROUTING_COLUMNS), *steps],
        "orders": [ORDER_HEADINGS, *orders],
        "progress": _PROGRESS,
        "workers": [("worker",), ("Ana",), ("Ben",)],
    }
