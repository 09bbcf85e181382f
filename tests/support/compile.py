"""Fills numba's cache with the build that the tests use, two kernels at a time.

Bytecode is written too, in case the environment keeps each process from doing so.
"""

import compileall
import os
from concurrent.futures import ProcessPoolExecutor

os.environ["NUMBA_BOUNDSCHECK"] = "1"

import floortwin
from tests.support import plants

LINE = "product,step,station,minutes | P,1,A,1 | P,2,B1,2"
CREW = {key: plants.CARRIED[key] for key in ("workers", "shifts", "roster")}


def schedules():
    shop = plants.plant(flow="queued")
    floortwin.solve(shop, time_limit=0.1)
    floortwin.solve(shop, pareto=True, method="mohka", time_limit=0.1)


def others():
    floortwin.plan(plants.plant(), method="ipp")
    floortwin.tune(plants.plant(flow="queued", routings=LINE), time_limit=0.1)


def crews():
    floortwin.solve(plants.plant(flow="queued", **CREW), time_limit=0.1)


def agents():
    shop = plants.plant('[replan]\nmethod = "agents"\nagents_blocked_minutes = 0', "queued")
    floortwin.simulate(
        shop,
        schedule=floortwin.solve(shop, time_limit=0.1),
        plan="agents",
        what_if=[{"type": "downtime", "station": "B1"}],
    )


if __name__ == "__main__":
    for package in ("adapters", "daemon", "floortwin", "planners", "tui", "twin"):
        compileall.compile_dir(plants.ROOT / package, quiet=1)
    with ProcessPoolExecutor(2) as pool:
        other_kernels = pool.submit(others)
        pool.submit(schedules).result()  # Crews and agents need these kernels as well.
        for future in [other_kernels, pool.submit(crews), pool.submit(agents)]:
            future.result()
