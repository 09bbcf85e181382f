"""A small machine shop: eight machines with setups, and sixteen orders in sublots of ten."""

from itertools import cycle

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
timezone = "UTC"        # such as "Europe/Budapest"
flow = "queued"         # lots wait in front of stations, and stations pull the next one
sublots = "together"    # together | one-station | free

[replan]
every_minutes = 60
seconds = 1
"""
_POSITIONS = {
    "Saw": (0, 6),
    "Lathe1": (8, 2),
    "Lathe2": (8, 10),
    "Drill": (16, 2),
    "Grinder": (16, 10),
    "Mill1": (24, 2),
    "Mill2": (24, 10),
    "Wash": (32, 6),
}
_ROUTINGS: Routings = {
    "Shaft": [
        {"Saw": 0.8},
        {"Lathe1": 4.0, "Lathe2": 4.6},
        {"Mill1": 2.2, "Mill2": 2.0},
        {"Grinder": 2.4},
        {"Wash": 0.6},
    ],
    "Flange": [
        {"Saw": 0.6},
        {"Lathe1": 3.2, "Lathe2": 2.8},
        {"Drill": 2.6, "Mill1": 3.0},
        {"Wash": 0.5},
    ],
    "Housing": [
        {"Mill1": 5.5, "Mill2": 6.2},
        {"Drill": 2.8},
        {"Wash": 1.0},
    ],
    "Bush": [
        {"Saw": 0.4},
        {"Lathe1": 1.8, "Lathe2": 1.6},
        {"Grinder": 1.5},
        {"Wash": 0.4},
    ],
    "Bracket": [
        {"Saw": 0.7},
        {"Mill1": 2.8, "Mill2": 2.5},
        {"Drill": 1.4, "Mill2": 1.9},
        {"Wash": 0.5},
    ],
}
_SETUP_MINUTES = {
    "Saw": 4,
    "Lathe1": 20,
    "Lathe2": 25,
    "Mill1": 25,
    "Mill2": 20,
    "Drill": 10,
    "Grinder": 15,
}
"""By station, from any product to any other."""
_ORDER_QUANTITIES = (40, 60, 30, 80, 50, 30, 40, 40, 60, 40, 50, 50, 20, 70, 60, 40)
_SUBLOT_SIZE = 10


def machine_shop(name: str) -> PlantFiles:
    """Make the machine shop.

    There is no roster, so the machines run unattended, and either worker may report for any.
    """
    routings = [(*row, _SUBLOT_SIZE) for row in routing_rows(_ROUTINGS)]
    setups = [(station, "", "", minutes) for station, minutes in _SETUP_MINUTES.items()]
    tables: dict[str, list[Row]] = {
        "stations": [STATION_HEADINGS, *station_rows(_POSITIONS)],
        "routings": [(*ROUTING_HEADINGS, "sublot"), *routings],
        "orders": [ORDER_HEADINGS, *_order_rows()],
        "workers": [("worker",), ("Ana",), ("Ben",)],
        "setups": [("station", "from_product", "to_product", "minutes"), *setups],
    }
    return PlantFiles(_SETTINGS.format(name=plant_name(name)), tables)


def _order_rows() -> list[Row]:
    """The orders take the products in turn."""
    products = cycle(_ROUTINGS)
    return [
        order_row(f"J{number}", next(products), quantity)
        for number, quantity in enumerate(_ORDER_QUANTITIES, 1)
    ]
