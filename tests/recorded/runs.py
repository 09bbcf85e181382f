"""Seeded runs of both twins, of every planner and of the daemon's core.

Each run gives plain data in a stored or public format: events, plans, replies and the results of
the Python API. `digests.json` holds a hash of each. A change that is meant to alter a run records
it again, and says why in its commit:

    python -m tests.recorded.runs --record 'solve*'

To see what differs, write the runs out in two checkouts with `--write FOLDER`, and compare them.
"""

import argparse
import hashlib
import json
import os
from fnmatch import fnmatch
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

os.environ["NUMBA_BOUNDSCHECK"] = "1"
os.environ["FLOORTWIN_REPEATABLE"] = "1"

import msgspec

import floortwin
from planners.carried.rules import worker_dispatcher_for
from planners.queued.replanning.new_plan import new_schedule
from planners.queued.rules import station_dispatcher_for
from tests.support.live_states import at_work
from tests.support.plants import EXAMPLES, MONDAY, plant, random_carried, random_queued, stamp
from tests.support.unruly import STATIONS, WORKERS, UnrulyFloor
from tests.support.upsets import Upsets
from twin.flows.carried.simulation import CarriedTwin
from twin.flows.opening import initial_state
from twin.flows.queued.simulation import QueuedTwin
from twin.simulation.randomness import Randomness

DIGESTS = Path(__file__).parent / "digests.json"
SUBLOT_RULES = ("together", "one-station", "free")
QUEUE_RULES = ("set", "fif", "lif", "pes", "opt", "avg", "spt", "edd")


def scatter_and_breakdowns(seed):
    return Randomness(seed, 0.2, 2, 10)


def random_shop(seed, crews=False, orders=6):
    return random_queued(seed, SUBLOT_RULES[seed // 2 % 3], crews, orders)


def carried_twin(rule, seeds):
    events = []
    for seed in range(seeds):
        floor = random_carried(seed)
        state = initial_state(floor, MONDAY)
        dispatcher = worker_dispatcher_for(floor, rule)
        CarriedTwin(floor, state, dispatcher, scatter_and_breakdowns(seed), events.append).run()
    return events


def queued_twin(crews):
    events = []
    for seed in range(8 if crews else 24):
        shop = random_shop(seed, crews, orders=3 if crews else 6)
        state = initial_state(shop, MONDAY)
        dispatcher = station_dispatcher_for(shop, QUEUE_RULES[seed % len(QUEUE_RULES)])
        QueuedTwin(shop, state, dispatcher, scatter_and_breakdowns(seed), events.append).run()
    return events


def carried_forecasts(rule):
    options = {"dispatch": rule, "runs": 4, "start": stamp(0)}
    return [floortwin.simulate(random_carried(seed), seed=seed, **options) for seed in range(6)]


def queued_forecasts(crews):
    shops = [random_shop(seed, crews, orders=3) for seed in range(3 if crews else 8)]
    return [floortwin.simulate(shop, runs=3, seed=1, start=stamp(0)) for shop in shops]


def shift_plans(method):
    floors = [EXAMPLES / "assembly", *map(random_carried, range(4))]
    return [floortwin.plan(floor, method=method, time_limit=0.1, seed=3) for floor in floors]


def schedules(method, seconds, seeds, orders, crews=False, pareto=False):
    options = {"method": method, "time_limit": seconds, "pareto": pareto, "start": stamp(0)}
    shops = {seed: random_shop(seed, crews, orders) for seed in seeds}
    return [floortwin.solve(shop, seed=seed, **options) for seed, shop in shops.items()]


def example_schedule(name, method):
    return floortwin.solve(EXAMPLES / name, method=method, time_limit=0.2, seed=3)


def replans(method, crews=False):
    """A floor at work is upset and replanned, and its twin then follows the new schedule."""
    found = []
    for seed in range(6 if crews else 30):
        shop, state = at_work(seed, SUBLOT_RULES[seed % 3], crews)
        shop.settings.replan.__dict__.update(frozen_minutes=3, agents_blocked_minutes=3)
        Upsets(shop, state, seed, minutes=(20, 200)[seed % 2]).some()
        state.plan = new_schedule(shop, state, method, seed)
        found.append(state.plan)
        dispatcher = station_dispatcher_for(shop, "schedule")
        QueuedTwin(shop, state, dispatcher, Randomness(seed, 0.2), found.append).run()
    return found


def decision_tables(method):
    return floortwin.tune(EXAMPLES / "line", method=method, time_limit=0.05, seed=3)


def weights():
    return floortwin.tune(plant(), time_limit=0.05, seed=3)


def everything_shown(floor):
    """The replies to all the queries that a screen makes."""
    daemon = floor.daemon
    replies = [daemon.boss(kind) for kind in ("status", "plant", "learned", "schedule")]
    for name in WORKERS:
        replies.append(daemon.worker(name, "my_work"))
    replies.append(daemon.worker("Ana", "my_work", station=STATIONS[1]))
    return replies


def conversation(kind, seed):
    found = []
    with TemporaryDirectory() as folder:
        floor = UnrulyFloor(kind, seed, Path(folder) / "journal.db")
        floor.daemon.boss("change_order", order="O1", due=stamp(40 + 100 * seed))
        for turn in range(200):
            found.append(floor.act())
            found += [list(notice) for notice in msgspec.to_builtins(floor.daemon.notices)]
            floor.daemon.notices.clear()
            if turn % 5 == 0:
                found += everything_shown(floor)
        absence = {"type": "absence", "worker": "Ana"}
        found.append(floor.daemon.boss("what_if", changes=[absence]))
        found.append(floor.daemon.boss("history", limit=20))
        found += [entry.events for entry in floor.daemon.journal.entries()]
        floor.daemon.close()
    return found


def conversations(kind):
    return [conversation(kind, seed) for seed in range(5)]


RUNS = {
    "twin-carried-quota": partial(carried_twin, "quota", 12),
    "twin-carried-ajw": partial(carried_twin, "ajw", 12),
    "twin-carried-fsjs": partial(carried_twin, "fsjs", 6),
    "twin-carried-lookahead": partial(carried_twin, "lookahead", 6),
    "twin-queued": partial(queued_twin, crews=False),
    "twin-crewed": partial(queued_twin, crews=True),
    "forecast-carried-quota": partial(carried_forecasts, "quota"),
    "forecast-carried-ajw": partial(carried_forecasts, "ajw"),
    "forecast-queued": partial(queued_forecasts, crews=False),
    "forecast-crewed": partial(queued_forecasts, crews=True),
    "plan-ipp": partial(shift_plans, "ipp"),
    "plan-mpp": partial(shift_plans, "mpp"),
    "plan-ga": partial(shift_plans, "ga"),
    "plan-repair": partial(shift_plans, "repair"),
    "solve-tabu": partial(schedules, "tabu", 0.05, range(14), 15),
    "solve-cp": partial(schedules, "cp", 0.2, range(8), 5),
    "solve-auto": partial(schedules, "auto", 2, (2, 3), 14),
    "solve-line": partial(example_schedule, "line", "auto"),
    "crews-two-step": partial(schedules, "two-step", 0.05, range(4), 5, crews=True),
    "crews-auto": partial(schedules, "auto", 0.1, range(6), 6, crews=True),
    "crews-rings": partial(example_schedule, "rings-a", "auto"),
    "front-auto": partial(schedules, "auto", 0.2, range(1, 5), 6, pareto=True),
    "front-crewed": partial(schedules, "auto", 0.05, (1,), 3, crews=True, pareto=True),
    "front-mohka": partial(schedules, "mohka", 0.03, (1, 4), 8, pareto=True),
    "front-mopso": partial(schedules, "mopso", 0.03, (1, 4), 8, pareto=True),
    "front-bbmopso": partial(schedules, "bbmopso", 0.03, (1, 4), 8, pareto=True),
    "replan-repair": partial(replans, "repair"),
    "replan-agents": partial(replans, "agents"),
    "replan-right-shift": partial(replans, "right-shift"),
    "replan-crewed": partial(replans, "repair", crews=True),
    "tune-tables-auto": partial(decision_tables, "auto"),
    "tune-tables-ga": partial(decision_tables, "ga"),
    "tune-weights": weights,
    "daemon-carried": partial(conversations, "carried"),
    "daemon-queued": partial(conversations, "queued"),
    "daemon-crewed": partial(conversations, "crewed"),
}


def rounded(value):
    """The value with its numbers to five places, so that the order of a sum does not count."""
    if isinstance(value, dict):
        return {key: rounded(part) for key, part in value.items()}
    if isinstance(value, list):
        return [rounded(part) for part in value]
    if isinstance(value, float):
        number = round(value, 5)
        return int(number) if number.is_integer() else number
    return value


def text_of(name):
    plain = json.loads(msgspec.json.encode(RUNS[name]()))
    return json.dumps(rounded(plain), indent=1, sort_keys=True)


def digest_of(text):
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def main():
    parser = argparse.ArgumentParser(description="Compare runs with their recorded digests.")
    parser.add_argument("patterns", nargs="*", default=["*"])
    parser.add_argument("--record", action="store_true", help="store today's digests")
    parser.add_argument("--write", type=Path, metavar="FOLDER", help="write each run there")
    arguments = parser.parse_args()
    digests = json.loads(DIGESTS.read_text())
    for name in RUNS:
        if not any(fnmatch(name, pattern) for pattern in arguments.patterns):
            continue
        text = text_of(name)
        print(name, "as recorded" if digests.get(name) == digest_of(text) else "DIFFERS")
        digests[name] = digest_of(text)
        if arguments.write:
            arguments.write.mkdir(parents=True, exist_ok=True)
            (arguments.write / f"{name}.json").write_text(text)
    if arguments.record:
        DIGESTS.write_text(json.dumps(digests, indent=1) + "\n")


if __name__ == "__main__":
    main()
