"""Tables and first moves for the tests of reloading, in a plant of either flow."""

STATIONS = "station | A | B1 | B2 | C"


def routing(*stations):
    """A routings table in which product P passes these stations, a minute at each."""
    rows = (f"P,{step},{name},1" for step, name in enumerate(stations, 1))
    return "product,step,station,minutes | " + " | ".join(rows)


def do_first_step(d):
    """Take the first job through its first step, at station A."""
    if d.controller.plant.queued:
        d.station("A", "finished", d.now + 10, job=d.station("A", "next_job")["job"])
    else:
        d.do_step("Ana", d.take("Ana"), 1)


def next_station(d):
    """The station at which the daemon has the next step done."""
    if not d.controller.plant.queued:
        return d.worker("Ana", "next_station", job=d.take("Ana"))["station"]
    return next(name for name in d.controller.plant.stations if d.station(name, "next_job")["job"])
