"""Generated assembly floors with more orders than capacity."""

import random

from adapters.exports.plant_files import write_plant
from adapters.files.plant import load_plant

SETTINGS = 'name = "test"\ntimezone = "Europe/Budapest"\nhandover = false\n'
WEEK = [
    (f"T{day}", f"2027-01-0{day + 3} 06:00", f"2027-01-0{day + 3} 14:00") for day in range(1, 6)
]


def assembly(folder, seed, scale=1, shifts=WEEK, workers=14, pieces=450, settings=""):
    """`scale` production areas side by side, each with its own stations, products and people."""
    r = random.Random(seed)
    tables = {
        "stations": [("station", "kind", "x", "y"), ("IN", "input", 0, 0), ("OUT", "output", 0, 9)],
        "routings": [("product", "step", "station", "minutes")],
        "orders": [("order", "product", "quantity")],
        "workers": [("worker", "walk_speed")],
        "skills": [("worker", "product", "percent")],
        "shifts": [("shift", "start", "end"), *shifts],
        "roster": [("shift", "worker")],
    }
    for area in range(scale):
        singles = [f"M{area}-{i}" for i in range(16)]
        cells = [[f"C{area}-{cell}{i}" for i in range(r.randint(2, 3))] for cell in "ab"]
        places = singles + cells[0] + cells[1]
        tables["stations"] += [(name, "", r.randint(2, 25), r.randint(0, 12)) for name in places]
        products = [f"P{area}-{i}" for i in range(r.randint(4, 6))]
        for product in products:
            route = [[name] for name in r.sample(singles, r.randint(5, 9))] + cells
            for step, able in enumerate(route, 1):
                usual = r.uniform(0.8, 2.0) if len(able) == 1 else r.uniform(1.2, 1.8) * len(able)
                tables["routings"] += [
                    (product, step, s, round(usual * r.uniform(0.9, 1.1), 2)) for s in able
                ]
            tables["orders"].append((f"WO-{product}", product, int(pieces * r.uniform(0.6, 1.4))))
        for number in range(workers):
            name = f"H{area}-{number}"
            tables["workers"].append((name, round(r.uniform(0.9, 1.3), 2)))
            able = [p for p in products if number < 2 or r.random() < 0.8] or products
            tables["skills"] += [(name, product, r.randint(75, 125)) for product in able]
            tables["roster"] += [(shift[0], name) for shift in shifts]
    write_plant(folder, SETTINGS + settings, tables)
    return load_plant(folder)
