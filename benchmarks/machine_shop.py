"""A generated machine shop that uses every column of a real routing.

Parts of a few families are drawn, then orders for them, half of which are begun. The minutes a
piece are then scaled so that each section has its `load`, whatever the seed. With 150 orders that
is thirteen working days from `START`, with the lathes, the mills and the workers as bottlenecks.

    python -m benchmarks.machine_shop FOLDER [SEED]
"""

import math
import random
import sys
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from adapters.exports.plant_files import write_plant
from floortwin.flows.starters import PlantFiles

START = datetime(2027, 1, 4, 6)
"""A Monday. No order is released earlier, so offline commands start here."""
LAST_FRIDAY = datetime(2027, 1, 1)
ORDERS_A_DAY = 11.5
SHIFT_MINUTES = 450
"""Of work, without the break."""
ROSTER_WEEKS = 18
PARTS_IN_A_FAMILY = 4
OWN_ROUTING_SHARE = 0.06
DUE_SLACK_DAYS = (0.0, 2.5)
"""An order is due so many working days after its turn has come."""

SETTINGS = """\
name = "machine-shop"
timezone = "Europe/Budapest"
flow = "queued"

[orders]
overrun_percent = 5
"""


class Section(NamedTuple):
    """What a routing names as its station: one machine, a group of them, or a subcontractor."""

    load: float = 0.0
    """The share of its shifts that the orders fill. Above 1, it runs on through the night."""
    machines: int = 1
    shifts: tuple[str, ...] = ()
    """Its own hours. With none it is open in both shifts."""
    unattended: bool = False
    outside: bool = False


MILLS = {"Gantry mill": 100, "Fast mill": 120, "Old mill": 80}
"""The work centre Milling, with the efficiency of each machine."""

SECTIONS = {
    "Saw": Section(0.22, machines=2),
    "Lathe": Section(0.87, machines=3),
    "Bar lathe": Section(0.90, unattended=True),
    "Milling": Section(0.87, machines=len(MILLS)),
    "Machining centre": Section(1.00, machines=2, unattended=True),
    "Wire eroder": Section(0.80, unattended=True),
    "Drill": Section(0.25, machines=2),
    "Grinder": Section(0.45, machines=2, shifts=("Early",)),
    "Press brake": Section(0.20),
    "Welding bay": Section(0.30, machines=2),
    "Deburring": Section(0.30),
    "Paint booth": Section(0.50, shifts=("Late",)),
    "Assembly": Section(0.20),
    "Inspection": Section(0.35),
    "Hardener": Section(outside=True),
    "Plater": Section(outside=True),
}


@dataclass(frozen=True)
class Operation:
    """One step of a routing. Times are minutes."""

    name: str
    section: str
    setup: int = 0
    minutes: float = 0.0
    fixed: int = 0
    wait: int = 0
    crew: int = 1
    yield_percent: int = 100
    sublot: int = 0
    instructions: str = ""


SAW = Operation("Cut to length", "Saw", setup=10, minutes=1.5)
TURN = Operation("Turn", "Lathe", setup=45, minutes=13, instructions="Check the first piece")
MILL = Operation("Mill", "Milling", setup=50, minutes=10)
DRILL = Operation("Drill and tap", "Drill", setup=20, minutes=3)
DEBURR = Operation("Deburr", "Deburring", minutes=1.5)
GRIND = Operation("Grind", "Grinder", setup=30, minutes=4, yield_percent=96)
MACHINE = Operation("Machine", "Machining centre", setup=60, minutes=20, fixed=8, sublot=10)
BEND = Operation("Bend", "Press brake", setup=25, minutes=2, crew=2)
WELD = Operation("Weld", "Welding bay", setup=20, minutes=8, wait=60, instructions="Let it cool")
PAINT = Operation("Paint", "Paint booth", setup=15, minutes=2, fixed=10, wait=480)
COAT = replace(PAINT, name="Coat with epoxy", wait=4320, instructions="Cures for three days")
HARDEN = Operation("Harden", "Hardener", fixed=2880, instructions="58 HRC, with a certificate")
PLATE = Operation("Zinc plate", "Plater", fixed=4320, yield_percent=98)
INSPECT = Operation("Inspect", "Inspection", minutes=0.8, fixed=15)
TURN_FROM_BAR = Operation("Turn from bar", "Bar lathe", setup=70, minutes=6, yield_percent=97)
ERODE = Operation("Erode", "Wire eroder", setup=40, minutes=30, sublot=5)
ASSEMBLE = Operation("Fit bearings", "Assembly", minutes=4, fixed=10, crew=2)


class Family(NamedTuple):
    """Parts that are made in the same way."""

    operations: tuple[Operation, ...]
    quantities: tuple[int, ...]


FAMILIES = {
    "Shaft": Family((SAW, TURN, MILL, HARDEN, GRIND, INSPECT), (20, 40, 60, 80)),
    "Flange": Family((SAW, replace(TURN, sublot=20), DRILL, DEBURR), (40, 80, 120)),
    "Roller": Family((SAW, TURN, GRIND, INSPECT), (20, 40, 60)),
    "Bush": Family((TURN_FROM_BAR, DEBURR, PLATE, INSPECT), (120, 160, 240)),
    "Housing": Family((MILL, MACHINE, DEBURR, PAINT, ASSEMBLE), (20, 40, 60)),
    "Manifold": Family((SAW, MACHINE, DRILL, DEBURR, INSPECT), (40, 60, 80)),
    "Bracket": Family((SAW, BEND, WELD, MILL, PAINT), (40, 60, 100)),
    "Frame": Family((SAW, WELD, MILL, DRILL, COAT), (10, 20, 30)),
    "Die": Family((MILL, HARDEN, ERODE, GRIND, INSPECT), (10, 20, 30)),
    "Pulley": Family((SAW, TURN, replace(MILL, name="Cut keyway"), ASSEMBLE), (20, 40, 80)),
}

EVERYONE_CAN = ("Saw", "Deburring", "Drill")
TRADES = (
    ("Lathe", "Bar lathe", "Grinder"),
    ("Lathe", "Bar lathe", "Inspection"),
    ("Lathe", "Milling", "Grinder"),
    ("Lathe", "Grinder", "Assembly"),
    ("Milling", "Machining centre", "Wire eroder"),
    ("Milling", "Machining centre", "Inspection"),
    ("Milling", "Wire eroder", "Grinder"),
    ("Welding bay", "Press brake", "Milling"),
    ("Welding bay", "Press brake", "Paint booth"),
    ("Paint booth", "Assembly", "Press brake"),
    ("Assembly", "Inspection", "Machining centre"),
)
"""What else each member of a crew can work. The last of them may not set up."""
CREWS = (
    ("Ana", "Ben", "Carla", "Dev", "Elif", "Femi", "Greta", "Hugo", "Ines", "Jon", "Kim"),
    ("Lena", "Marek", "Nia", "Omar", "Petra", "Raj", "Sara", "Tom", "Uma", "Viktor", "Wen"),
)


@dataclass
class Order:
    """An order, with how far it has come."""

    name: str
    product: str
    quantity: int
    operations: list[Operation]
    has_own_routing: bool = False
    steps_done: int = 0
    progress: list[tuple] = field(default_factory=list)
    """Its rows of the progress table."""

    @property
    def operations_left(self) -> list[Operation]:
        return self.operations[self.steps_done :]


def machine_shop(seed: int, orders: int = 150) -> PlantFiles:
    """The settings and the tables of the shop, as `write_plant` takes them."""
    rng = random.Random(seed)
    parts = _draw_parts(rng)
    book = [_draw_order(rng, f"WO-{4001 + index}", parts) for index in range(orders)]
    free_machines = {name: section.machines for name, section in SECTIONS.items()}
    for order in book[: orders // 2]:
        _begin(rng, order, free_machines)
    days = orders / ORDERS_A_DAY
    tables = {
        "stations": _stations(),
        "routings": _routings(parts, book, _time_scales(book, days)),
        "orders": _orders(rng, book, days),
        "progress": [
            ("order", "step", "good", "scrap", "station", "since"),
            *(row for order in book for row in order.progress),
        ],
        "setups": _setups(parts),
        "workers": [
            ("worker", "setup"),
            *((name, "no" if name == crew[-1] else "yes") for crew in CREWS for name in crew),
        ],
        "skills": _skills(parts),
        "shifts": [
            ("shift", "start", "end", "days"),
            ("Early", "06:00", "14:00", "Mon-Fri"),
            ("Late", "14:00", "22:00", "Mon-Fri"),
        ],
        "breaks": [
            ("shift", "start", "end"),
            ("Early", "10:00", "10:30"),
            ("Late", "18:00", "18:30"),
        ],
        "roster": _roster(),
        "station_shifts": [
            ("station", "shift"),
            *((name, shift) for name, section in SECTIONS.items() for shift in section.shifts),
        ],
    }
    return PlantFiles(SETTINGS, tables)


# Parts and orders


def _draw_parts(rng: random.Random) -> dict[str, list[Operation]]:
    """The routing of each part. A part's name is its family and a size."""
    parts = {}
    for name, family in FAMILIES.items():
        for size in sorted(rng.sample(range(20, 200, 5), PARTS_IN_A_FAMILY)):
            parts[f"{name} {size}"] = [_varied(rng, usual) for usual in family.operations]
    return parts


def _varied(rng: random.Random, usual: Operation) -> Operation:
    setup = 5 * round(usual.setup * rng.uniform(0.7, 1.3) / 5)
    return replace(usual, setup=setup, minutes=usual.minutes * rng.uniform(0.6, 1.4))


def _draw_order(rng: random.Random, name: str, parts: dict[str, list[Operation]]) -> Order:
    product = rng.choice(list(parts))
    quantity = rng.choice(FAMILIES[product.split()[0]].quantities)
    order = Order(name, product, quantity, list(parts[product]))
    if rng.random() < OWN_ROUTING_SHARE:
        extra = replace(MILL, name="Mill a flat", instructions=f"See the drawing of {name}")
        order.operations.insert(1, _varied(rng, extra))
        order.has_own_routing = True
    return order


def _begin(rng: random.Random, order: Order, free_machines: dict[str, int]) -> None:
    """Have some steps done. The next may be running, or the last may still be curing."""
    last = order.operations[-1]
    is_curing = last.name == COAT.name and rng.random() < 0.4
    steps = len(order.operations)
    order.steps_done = steps if is_curing else rng.randint(1, steps - 1)

    pieces = order.quantity
    for operation in reversed(order.operations):
        pieces = math.ceil(pieces * 100 / operation.yield_percent)
    for position, operation in enumerate(order.operations[: order.steps_done], 1):
        scrap = pieces - pieces * operation.yield_percent // 100
        pieces -= scrap
        if scrap or position == order.steps_done:
            since = _on_friday(rng, 15, 21) if is_curing else ""
            order.progress.append((order.name, 10 * position, pieces, scrap or "", "", since))
    if not is_curing:
        _run_next_step(rng, order, pieces, free_machines)


def _run_next_step(
    rng: random.Random, order: Order, pieces: int, free_machines: dict[str, int]
) -> None:
    """A lot is at its subcontractor, and may have stood on a free machine over the weekend."""
    operation = order.operations[order.steps_done]
    section = SECTIONS[operation.section]
    if section.outside:
        since = _on_friday(rng, 8, 16)
    elif free_machines[operation.section] and not section.shifts and rng.random() < 0.4:
        free_machines[operation.section] -= 1
        since = f"{START:%Y-%m-%d %H:%M}" if section.unattended else _on_friday(rng, 21, 22)
    else:
        return
    good = operation.sublot if operation.sublot < pieces else 0
    step = 10 * (order.steps_done + 1)
    order.progress.append((order.name, step, good, "", operation.section, since))


def _on_friday(rng: random.Random, first_hour: int, end_hour: int) -> str:
    minutes = rng.randrange(60 * first_hour, 60 * end_hour, 15)
    return f"{LAST_FRIDAY + timedelta(minutes=minutes):%Y-%m-%d %H:%M}"


def _time_scales(book: list[Order], days: float) -> dict[str, float]:
    """For each section, the factor on its minutes a piece that gives it its load."""
    per_lot = dict.fromkeys(SECTIONS, 0.0)
    per_piece = dict.fromkeys(SECTIONS, 0.0)
    for order in book:
        for operation in order.operations_left:
            sublots = math.ceil(order.quantity / (operation.sublot or order.quantity))
            per_lot[operation.section] += operation.setup + sublots * operation.fixed
            per_piece[operation.section] += order.quantity * operation.minutes
    scales = {}
    for name, section in SECTIONS.items():
        shifts = len(section.shifts) or len(CREWS)
        wanted = section.load * section.machines * shifts * SHIFT_MINUTES * days
        scale = (wanted - per_lot[name]) / per_piece[name] if per_piece[name] else 1.0
        # A few orders can miss a section almost entirely. Its times stay believable even so.
        scales[name] = min(max(scale, 0.3), 3.0)
    return scales


# Tables


def _stations() -> list[tuple]:
    rows: list[tuple] = [("station", "kind", "machines", "work_centre", "efficiency", "attended")]
    for name, section in SECTIONS.items():
        if name == "Milling":
            rows += [(mill, "", "", name, efficiency, "") for mill, efficiency in MILLS.items()]
            continue
        kind = "outside" if section.outside else ""
        machines = section.machines if section.machines > 1 else ""
        rows.append((name, kind, machines, "", "", "no" if section.unattended else ""))
    return rows


def _routings(
    parts: dict[str, list[Operation]], book: list[Order], scales: dict[str, float]
) -> list[tuple]:
    routings = [(product, "", operations) for product, operations in parts.items()]
    routings += [
        (each.product, each.name, each.operations) for each in book if each.has_own_routing
    ]
    rows = [
        {
            "product": product,
            "order": order,
            "step": 10 * position,
            "operation": operation.name,
            "station": operation.section,
            "setup_minutes": operation.setup or "",
            "fixed_minutes": operation.fixed or "",
            "minutes": round(operation.minutes * scales[operation.section], 1) or "",
            "wait_minutes": operation.wait or "",
            "sublot": operation.sublot or "",
            "crew_size": operation.crew if operation.crew > 1 else "",
            "yield_percent": operation.yield_percent if operation.yield_percent < 100 else "",
            "instructions": operation.instructions,
        }
        for product, order, operations in routings
        for position, operation in enumerate(operations, 1)
    ]
    return [tuple(rows[0]), *(tuple(row.values()) for row in rows)]


def _orders(rng: random.Random, book: list[Order], days: float) -> list[tuple]:
    """The orders take their turns in the order of the book, each by its share of the work."""
    work = [sum(_minutes(order, each) for each in order.operations_left) for order in book]
    rows: list[tuple] = [("order", "product", "quantity", "release", "due", "late_weight")]
    for index, order in enumerate(book):
        turn = days * sum(work[: index + 1]) / sum(work)
        lead_time = _lead_days(order)
        due = _working_day(max(turn, lead_time) + rng.uniform(*DUE_SLACK_DAYS))
        release = ""
        if not order.steps_done:
            # Material comes well before it is needed, and for the first new order it is here.
            is_first = index == len(book) // 2
            day = 0 if is_first else max(0.0, turn - lead_time - rng.uniform(4, 8))
            release = f"{_working_day(day)} {START:%H:%M}"
        weight = rng.choices((1, 2, 5), weights=(7, 2, 1))[0]
        rows.append((order.name, order.product, order.quantity, release, f"{due} 22:00", weight))
    return rows


def _minutes(order: Order, operation: Operation) -> float:
    """Roughly what the step asks of the shop's own machines."""
    return operation.setup + order.quantity * operation.minutes


def _lead_days(order: Order) -> float:
    """Roughly the working days that the order needs if it never queues."""
    days = 0.0
    for operation in order.operations_left:
        away = operation.fixed if SECTIONS[operation.section].outside else 0
        days += _minutes(order, operation) / (len(CREWS) * SHIFT_MINUTES)
        days += (away + operation.wait) / (24 * 60)
    return days


def _working_day(days: float) -> date:
    """The date on which so many working days from the start are over."""
    weeks, day = divmod(int(days), 5)
    return START.date() + timedelta(weeks=weeks, days=day)


def _setups(parts: dict[str, list[Operation]]) -> list[tuple]:
    """After epoxy, the paint booth must be washed out, whatever comes next."""
    coated = [name for name, operations in parts.items() if operations[-1].name == COAT.name]
    return [("station", "from_product", "minutes"), *(("Paint booth", name, 40) for name in coated)]


def _skills(parts: dict[str, list[Operation]]) -> list[tuple]:
    rows: list[tuple] = [("worker", "station", "product", "percent")]
    dies = [name for name in parts if name.startswith("Die")]
    for crew in CREWS:
        for worker, trade in zip(crew, TRADES, strict=True):
            rows += [(worker, section, "", 100) for section in (*trade, *EVERYONE_CAN)]
        welder = crew[TRADES.index(("Welding bay", "Press brake", "Milling"))]
        rows += [(welder, "Milling", die, 0) for die in dies]
    return rows


def _roster() -> list[tuple]:
    """The two crews change shifts each week, from the week before the start."""
    rows: list[tuple] = [("shift", "worker", "from", "until")]
    for week in range(-1, ROSTER_WEEKS):
        monday = START.date() + timedelta(weeks=week)
        friday = monday + timedelta(days=4)
        for number, crew in enumerate(CREWS):
            shift = ("Early", "Late")[(week + number) % 2]
            rows += [(shift, worker, str(monday), str(friday)) for worker in crew]
    return rows


if __name__ == "__main__":
    folder, *seeds = sys.argv[1:]
    write_plant(Path(folder), *machine_shop(int(seeds[0]) if seeds else 0))
