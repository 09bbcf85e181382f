"""A simulated queued floor plays every rule through the daemon, and both count the same."""

from dataclasses import replace

import pytest

from adapters.exports.plant_files import write_plant
from adapters.files.plant import load_plant
from floortwin.flows.lookup import FLOWS
from floortwin.flows.queued.floor import QueuedFloor
from floortwin.terminals import Terminals
from tests.support import plants
from tests.support.local import LocalDaemon
from tests.support.plants import MONDAY
from tests.support.real_shops import random_shop
from twin.flows.opening import initial_state
from twin.plant.settings import ReplanSettings, TwinSettings
from twin.simulation.randomness import Randomness
from twin.state import events as ev
from twin.times import DAY

LONGEST_RUN = 30 * DAY
ALERTS_OF_DISAGREEMENT = {"other_job", "interrupted", "no_clock_in", "no_clock_out", "unrostered"}


def with_quick_replans(plant):
    quick = {
        "replan": ReplanSettings(every_minutes=480, seconds=0.02),
        "twin": TwinSettings(forecast_runs=1),
    }
    return replace(plant, settings=plant.settings.model_copy(update=quick))


def play(plant, folder, randomness, rule=None, patience=20.0):
    """Run the floor to its end, check it against the daemon, and give the floor's events."""
    daemon = LocalDaemon(with_quick_replans(plant), folder / "db", rule=rule, replans=True)
    terminals = Terminals(daemon.send)
    events = []

    def listen(event):
        events.append(event)
        terminals.report_station(event)

    state = initial_state(plant, MONDAY)
    floor = QueuedFloor(plant, state, terminals, randomness, listen, patience)
    made = floor.run(MONDAY + LONGEST_RUN)
    live = daemon.boss("status", parts=["orders"])["orders"]
    daemon.close()
    for name, order in made.orders.items():
        assert order.finished >= order.terms.quantity, name
        assert (live[name]["finished"], live[name]["scrapped"]) == (order.finished, order.scrapped)
    assert daemon.alerts.isdisjoint(ALERTS_OF_DISAGREEMENT)
    return events


def minutes_of(events, kind):
    return [round(event.at - MONDAY) for event in events if isinstance(event, kind)]


def test_a_crew_a_night_run_a_wait_and_a_subcontractor(tmp_path):
    plant = plants.plant(
        flow="queued",
        stations="station,kind,attended | Press,, | Robot,,no | Plater,outside,",
        routings="product,step,station,minutes,crew_size,wait_minutes,sublot"
        " | P,10,Press,10,2,, | P,20,Robot,100,,30,1 | P,30,Plater,50,,,",
        orders="order,product,quantity | A,P,2",
        workers="worker | Ana | Ben",
        shifts="shift,start,end | Alone,06:00,07:00 | Both,07:00,08:00",
        roster="shift,worker | Alone,Ana | Both,Ana | Both,Ben",
    )
    events = play(plant, tmp_path, Randomness(), rule="fif", patience=1)
    # The press waits for Ben, who comes at 60, and takes 20. The robot takes 100 for each piece,
    # and goes on after all have left at 120. The pieces then wait 30, and are plated in 2 x 50.
    assert minutes_of(events, ev.Produced) == [80, 180, 280, 410]
    assert minutes_of(events, ev.ClockedOut) == [60, 120, 120]


def test_scrap_beyond_the_yield_is_made_up(tmp_path):
    plant = plants.plant(
        flow="queued",
        routings="product,step,station,minutes,yield_percent | P,10,A,1,50 | P,20,B1,1,",
        orders="order,product,quantity" + "".join(f" | O{number},P,5" for number in range(6)),
    )
    events = play(plant, tmp_path, Randomness(), rule="fif")
    assert any(isinstance(event, ev.Produced) and "+1" in event.job for event in events)


@pytest.mark.parametrize("make", ["starter", "demo_plant"])
def test_the_small_machine_shop_runs_to_its_end(tmp_path, make):
    settings, tables = getattr(FLOWS["queued"], make)("shop")
    write_plant(tmp_path, settings, tables)
    play(load_plant(tmp_path), tmp_path, Randomness(1, 0.15, breakdown_every_hours=20), rule="edd")


@pytest.mark.parametrize("seed", [0, 2, 3, 4, 7, 8, 9, 19, 31])
def test_any_shop_with_breakdowns_runs_to_its_end(tmp_path, seed):
    randomness = Randomness(seed, 0.15, breakdown_every_hours=3, repair_minutes=20)
    play(random_shop(seed), tmp_path, randomness)
