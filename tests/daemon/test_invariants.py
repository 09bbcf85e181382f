"""Whatever is sent in whatever order, the state stays whole and equals its journal."""

import shutil
import tempfile
from collections import Counter
from pathlib import Path

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule

from planners.carried.kernel.runs import CompiledTwin
from planners.forecast.runs import run_twin
from tests.support import plants
from tests.support.local import LocalDaemon
from twin.simulation.randomness import Randomness

PLANT = plants.plant(
    orders="order,product,quantity | O1,P,3 | O2,Q,2", breaks="shift,start,end | T1,07:00,07:10"
)
WORKERS = st.sampled_from(["Ana", "Ben", "Cy"])
STATIONS = st.sampled_from(["A", "B1", "B2"])
ORDERS = st.sampled_from(["O1", "O2", "O3"])
SMALL = st.integers(0, 4)
LAPSES = st.sampled_from([0, 0, 1, 7, 45, 200, -3, -30])
REPORTS = [
    "next_station",
    "arrived",
    "started",
    "finished",
    "finished",
    "paused",
    "resumed",
    "scrapped",
    "rework",
]


class AnyMessages(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = Path(tempfile.mkdtemp())
        self.d = LocalDaemon(PLANT, self.folder / "db", rule="quota")
        self.d.take("Ana")
        self.d.take("Ben")

    def tell(self, role, name, kind, lapse, **fields):
        reply = self.d.tell(role, name, kind, self.d.now + lapse, **fields)
        assert reply["ok"] or reply["error"]["code"] != "internal"

    def job(self, worker, pick):
        jobs = [self.d.state.worker(worker).job] * 3 + list(self.d.state.jobs)
        return jobs[pick % len(jobs)] or "O1.1"

    @rule(
        worker=WORKERS,
        kind=st.sampled_from(["clock_in", "next_job", "next_job", "clock_out"]),
        lapse=LAPSES,
    )
    def come_and_go(self, worker, kind, lapse):
        self.tell("worker", worker, kind, lapse)

    @rule(
        worker=WORKERS,
        steps=st.lists(st.tuples(st.sampled_from(REPORTS), STATIONS, LAPSES), max_size=5),
        pick=SMALL,
    )
    def report(self, worker, steps, pick):
        for kind, station, lapse in steps:
            extra = {"rework": {"step": 1 + pick % 2}, "paused": {"free": pick > 1}}.get(kind, {})
            self.tell(
                "worker", worker, kind, lapse, job=self.job(worker, pick), station=station, **extra
            )

    @rule(station=STATIONS, kind=st.sampled_from(["down", "up"]), lapse=LAPSES)
    def break_down(self, station, kind, lapse):
        self.tell("station", station, kind, lapse)

    @rule(order=ORDERS, worker=WORKERS, station=STATIONS, n=SMALL, pick=st.integers(0, 10))
    def supervise(self, order, worker, station, n, pick):
        kind, fields = [
            ("add_order", {"order": order, "product": "P", "quantity": n}),
            ("change_order", {"order": order, "quantity": n}),
            *((f"{verb}_order", {"order": order}) for verb in ("hold", "resume", "cancel")),
            ("correct", {"order": order, "finished": n, "reason": "count"}),
            ("correct", {"job": self.job(worker, n), "step": n, "reason": "step"}),
            ("reassign", {"job": self.job("Ana", n), "worker": worker}),
            ("absence", {"worker": worker, "cancel": n == 0}),
            ("downtime", {"station": station, "minutes": 20}),
            ("overtime", {"minutes": 30 * n}),
        ][pick]
        self.tell("supervisor", "Sue", kind, 0, **fields)

    @invariant()
    def the_state_is_whole(self):
        state = self.d.state
        running = Counter(job.order for job in state.jobs.values())
        for order in state.orders.values():
            assert order.running == running[order.id]
            assert 0 <= order.finished <= order.terms.quantity - order.running
        assert state.finished == sum(order.finished for order in state.orders.values())
        held = {worker.job: name for name, worker in state.workers.items() if worker.job}
        assert held == {job.id: job.worker for job in state.jobs.values() if job.phase != "parked"}
        assert all(state.workers[name].present for name in held.values())
        for name, station in state.stations.items():
            for phase, listed in ("waiting", station.queue), ("working", station.working):
                there = [j.id for j in state.jobs.values() if (j.station, j.phase) == (name, phase)]
                assert sorted(listed) == sorted(there)

    def teardown(self):
        live = self.d.state
        replayed, _ = self.d.journal.recover()
        self.d.close()
        shutil.rmtree(self.folder)
        replayed.now = live.now
        assert replayed == live
        assert (
            CompiledTwin(PLANT, live, "quota").outcome().left
            == run_twin(PLANT, live, "quota", Randomness()).left
        )


TestAnyMessages = AnyMessages.TestCase
TestAnyMessages.settings = settings(max_examples=40, stateful_step_count=30)
