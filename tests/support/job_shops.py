"""Flexible job shops, written as lists of steps."""

from tests.support.plants import plant

STATIONS = ("A", "B1", "B2")


def job_shop(jobs, stations=STATIONS):
    routings = " | ".join(
        f"J{job},{step},{station},{minutes}"
        for job, steps in enumerate(jobs, 1)
        for step, able in enumerate(steps, 1)
        for station, minutes in able.items()
    )
    orders = " | ".join(f"J{job},J{job},1,2027-01-04 06:00" for job in range(1, len(jobs) + 1))
    return plant(
        flow="queued",
        stations=" | ".join(["station", *stations]),
        routings=f"product,step,station,minutes | {routings}",
        orders=f"order,product,quantity,release | {orders}",
    )
