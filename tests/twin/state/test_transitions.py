"""The twins and the daemon make the transitions in the tables: all of them, and no others."""

from itertools import product

import pytest

from planners.carried.rules import worker_dispatcher_for
from planners.queued.rules import station_dispatcher_for
from tests.support.local import LocalDaemon
from tests.support.plants import MONDAY, plant, random_carried, random_queued
from tests.support.unruly import UnrulyFloor
from twin.flows.carried.simulation import CarriedTwin
from twin.flows.opening import initial_state
from twin.flows.queued.simulation import QueuedTwin
from twin.simulation.randomness import Randomness
from twin.state import events as ev
from twin.state.apply import apply
from twin.state.model import State
from twin.state.transitions import (
    PieceTransitions,
    StationTransitions,
    SublotTransitions,
    Transition,
    station_phase,
)

TABLES = [PieceTransitions, SublotTransitions, StationTransitions]
UNRULY_SEEDS = range(6)
UNRULY_TURNS = 300


def listed(table):
    """Each transition of a table, as the name of its event and the phases before and after."""
    rows = [row for row in vars(table).values() if isinstance(row, Transition)]
    return {(row.event.__name__, before, row.after) for row in rows for before in row.before}


def sublot_phases(lots):
    return {
        (lot.order, lot.serial, lot.number_at(position), number): sublot.phase
        for lot in lots
        for position, sublots in enumerate(lot.steps, 1)
        for number, sublot in enumerate(sublots)
    }


class Observer:
    """Replays events, and notes each change of phase that one of them makes."""

    def __init__(self):
        self.made = {table: set() for table in TABLES}

    def replay(self, state, events):
        # A lot stays in view after it has left the floor, since its sublots keep their phases.
        lots = {}
        before = self.phases(state, lots)
        for event in events:
            apply(state, event)
            after = self.phases(state, lots)
            for table in TABLES:
                self.note(table, event, before[table], after[table])
            before = after

    def replay_journal(self, daemon):
        entries = daemon.journal.entries()
        events = [event for entry in entries for event in (ev.Ticked(entry.at), *entry.events)]
        self.replay(State(), events)
        daemon.close()

    def phases(self, state, lots):
        lots.update(state.lots)
        return {
            PieceTransitions: {name: job.phase for name, job in state.jobs.items()},
            SublotTransitions: sublot_phases(lots.values()),
            StationTransitions: {
                name: station_phase(station) for name, station in state.stations.items()
            },
        }

    def note(self, table, event, before, after):
        unknown = "idle" if table is StationTransitions else None
        for key in before.keys() | after.keys():
            old, new = before.get(key, unknown), after.get(key, unknown)
            if old != new:
                self.made[table].add((type(event).__name__, old, new))


def run_twin(observer, twin_class, floor, dispatcher, seed):
    events = []
    randomness = Randomness(seed, 0.2, 2, 10)
    twin_class(floor, initial_state(floor, MONDAY), dispatcher, randomness, events.append).run()
    observer.replay(initial_state(floor, MONDAY), events)


def run_twins(observer):
    for seed in range(6):
        floor = random_carried(seed)
        run_twin(observer, CarriedTwin, floor, worker_dispatcher_for(floor, "quota"), seed)
        shop = random_queued(seed, crews=seed % 2 == 1)
        run_twin(observer, QueuedTwin, shop, station_dispatcher_for(shop, "fif"), seed)


def run_unruly_floors(observer, folder):
    for flow in ("carried", "queued", "crewed", "real"):
        for seed in UNRULY_SEEDS:
            floor = UnrulyFloor(flow, seed, folder / f"{flow}-{seed}.db")
            for _ in range(UNRULY_TURNS):
                floor.act()
            observer.replay_journal(floor.daemon)


def rare_turns_of_pieces(daemon):
    job = daemon.take("Ana")
    for report, interruption in product(("arrived", "started"), ("rework", "correct")):
        daemon.worker("Ana", report, job=job, station="A")
        if interruption == "rework":
            daemon.worker("Ana", "rework", job=job, step=1)
        else:
            daemon.boss("correct", job=job, step=1, reason="wrong scan")
    daemon.worker("Ana", "arrived", job=job, station="A")
    daemon.worker("Ana", "scrapped", job=job)

    # The first step is only guessed, and is reported as scrap once the piece is parked.
    job = daemon.take("Ben")
    daemon.worker("Ben", "arrived", job=job, station="A")
    daemon.worker("Ben", "started", job=job, station="B1")
    daemon.worker("Ben", "paused", job=job, free=True)
    daemon.worker("Ben", "finished", job=job, station="A", step=1, scrap=1)


def rare_turns_of_sublots(daemon):
    # The first step is only guessed, and then a part of it is reported.
    daemon.station("A", "started", job="O1/1.1")
    daemon.station("B1", "finished", 30, job="O1/2.1")
    daemon.station("A", "finished", job="O1/1.1", good=2)

    daemon.station("A", "started", job="O1/1.2")
    daemon.station("A", "paused", job="O1/1.2")
    daemon.station("B1", "setup_started", job="O2/1.1")
    for station, report in product(("A", "B1"), ("down", "up")):
        daemon.station(station, report)


def run_rare_turns(observer, folder):
    """What the unruly floors seldom hit upon."""
    carried = LocalDaemon(plant(), folder / "pieces.db", rule="quota")
    rare_turns_of_pieces(carried)
    observer.replay_journal(carried)
    shop = plant(
        flow="queued",
        routings="product,step,station,minutes,sublot | P,1,A,1,5 | P,2,B1,2,5 | Q,1,B1,1,",
        orders="order,product,quantity | O1,P,10 | O2,Q,5",
        setups="minutes | 5",
    )
    queued = LocalDaemon(shop, folder / "sublots.db", rule="fif")
    rare_turns_of_sublots(queued)
    observer.replay_journal(queued)


def run_begun_shop(observer, folder):
    """Two sublots are past their first step, and go to a subcontractor. One was paused before."""
    shop = plant(
        flow="queued",
        stations="station,kind | A, | Plater,outside",
        routings="product,step,station,minutes,sublot | P,1,A,1, | P,2,Plater,2,5",
        progress="order,step,good | O1,1,10",
    )
    daemon = LocalDaemon(shop, folder / "begun.db", rule="fif")
    for reports in (["started"], ["paused", "started"]):
        job = daemon.station("Plater", "next_job")["job"]
        for report in reports:
            daemon.station("Plater", report, job=job)
    observer.replay_journal(daemon)


def run_rerouted_lot(observer, folder):
    """A lot whose first sublot is all scrap gets another second step."""
    before, after = (
        plant(
            flow="queued",
            routings=f"product,step,station,minutes,sublot | P,10,A,1,5 | P,{step},B1,1,5",
        )
        for step in (20, 30)
    )
    daemon = LocalDaemon(before, folder / "rerouted.db", rule="fif")
    daemon.station("A", "finished", job="O1/10.1", good=0, scrap=5)
    daemon.reload(after)
    observer.replay_journal(daemon)


def run_pieces_that_are_away(observer, folder):
    floor = plant(
        stations="station,kind | A, | Plater,outside",
        routings="product,step,station,minutes | P,1,Plater,9 | P,2,A,1 | P,3,Plater,9",
        progress="order,step,good,station | O1,1,4, | O1,2,1, | O1,3,0,Plater",
    )
    daemon = LocalDaemon(floor, folder / "away.db", rule="quota")
    daemon.boss("ready", job="O1.1")
    for before_sending in ([], ["next_station"], ["arrived"]):
        job = daemon.take("Ana")
        daemon.do_step("Ana", job, 1)
        for message in (*before_sending, "started"):
            daemon.worker("Ana", message, job=job, station="Plater")
    daemon.worker("Ben", "finished", job="O1.2", station="Plater", scrap=1)
    daemon.worker("Ana", "started", job=daemon.take("Ana"), station="Plater")
    daemon.boss("ready", job="O1.5")
    daemon.boss("correct", job="O1.3", step=1, reason="it never left")
    observer.replay_journal(daemon)


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("journals")
    observer = Observer()
    run_twins(observer)
    run_begun_shop(observer, folder)
    run_rerouted_lot(observer, folder)
    run_pieces_that_are_away(observer, folder)
    run_unruly_floors(observer, folder)
    run_rare_turns(observer, folder)
    return observer.made


@pytest.mark.parametrize("table", TABLES)
def test_no_event_makes_a_transition_that_its_table_lacks(made, table):
    assert made[table] - listed(table) == set()


@pytest.mark.parametrize("table", TABLES)
def test_every_transition_in_a_table_is_made(made, table):
    assert listed(table) - made[table] == set()


def test_an_event_is_applied_even_if_its_transition_is_not_in_the_table():
    state = initial_state(plant(), MONDAY)
    apply(state, ev.ClockedIn(MONDAY, "Ana", None, None))
    apply(state, ev.Released(MONDAY, "O1.1", "O1", "Ana", None))
    apply(state, ev.Started(MONDAY, "O1.1", "A"))
    assert ("Arrived", "working", "waiting") not in listed(PieceTransitions)
    apply(state, ev.Arrived(MONDAY, "O1.1", "A"))
    assert state.jobs["O1.1"].phase == "waiting"
