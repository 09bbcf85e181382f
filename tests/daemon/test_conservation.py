"""Whatever is sent, every piece is accounted for at every step, and the work can be finished."""

from collections import Counter

import pytest

from tests.support.unruly import WORKERS, UnrulyFloor
from twin.floor.stations import expected_up
from twin.flows.queued.lots import find_job
from twin.state import events as ev
from twin.state.apply import apply
from twin.state.model import State
from twin.state.sublots import SublotJob

ACTS = 150


def all_lots(state, order):
    return [*order.closed_lots, *(lot for lot in state.lots.values() if lot.order == order.id)]


def jobs_of(lot):
    for step, sublots in enumerate(lot.steps, 1):
        yield from (SublotJob(lot, step, number) for number in range(1, len(sublots) + 1))


def check_lots(state, order):
    """At each step: released = waiting + running + good + scrapped + written off + moved."""
    for lot in all_lots(state, order):
        lost = 0
        through_before = lot.quantity
        for sublots in lot.steps:
            assert all(
                min(s.left, s.good, s.scrap, s.guessed, s.withdrawn, s.moved) >= 0 for s in sublots
            )
            assert all((s.phase == "done") == (s.left == 0) for s in sublots)
            lost += sum(s.scrap + s.withdrawn + s.moved for s in sublots)
            through = sum(s.good + s.guessed for s in sublots)
            assert lot.quantity == sum(s.left for s in sublots) + through + lost
            assert through + sum(s.scrap + s.moved for s in sublots) <= through_before
            through_before = through
        assert not any(sublot.guessed for sublot in lot.steps[-1])
    on_floor = [lot for lot in state.lots.values() if lot.order == order.id]
    assert order.running == sum(lot.running for lot in on_floor) + order.quarantined
    if len(all_lots(state, order)) == order.serial:  # No reload has made it forget a lot.
        moved = sum(job.sublot.moved for lot in all_lots(state, order) for job in jobs_of(lot))
        split_off = sum(lot.quantity for lot in all_lots(state, order) if lot.is_split)
        assert moved == split_off + order.quarantined
    for lot in on_floor:
        phases = {job.sublot.phase for job in jobs_of(lot)}
        assert phases != {"done"}
        assert order.status == "open" or "assigned" not in phases
        assert order.status != "cancelled" or "working" in phases


def check_stations(state, queued):
    if queued:
        held = (
            job for lot in state.lots.values() for job in jobs_of(lot) if job.sublot.is_at_station
        )
        expected = [(job.sublot.station, job.id) for job in held]
    else:
        expected = [(job.station, job.id) for job in state.jobs.values() if job.phase == "working"]
    listed = [
        (name, job)
        for name, station in state.stations.items()
        for job in station.working + station.away
    ]
    assert sorted(listed) == sorted(expected)
    assert all(min(station.good, station.scrap) >= 0 for station in state.stations.values())


def check_pieces(state, order):
    jobs = [job for job in state.jobs.values() if job.order == order.id]
    assert order.running == len(jobs)
    assert order.finished + order.running <= order.terms.quantity
    for job in jobs:
        assert (job.worker is None) == (job.phase == "parked")
        assert job.worker is None or state.workers[job.worker].job == job.id
        assert job.worker or order.status != "cancelled"


def good_counts(state):
    orders = state.orders.values()
    lots = (lot for order in orders for lot in all_lots(state, order))
    jobs = (job for lot in lots for job in jobs_of(lot) if job.position > lot.passed)
    counts = Counter({job.id: job.sublot.good for job in jobs})
    counts.update({name: station.good for name, station in state.stations.items()})
    counts.update({order.id: order.finished for order in orders})
    return counts


def check_message(floor, before, message, reply):
    """Only a report or a correction makes a piece good, and nothing barred is handed out."""
    state = floor.daemon.state
    assert reply["ok"] or reply["error"]["code"] != "internal"
    more = good_counts(state) - good_counts(before)
    if not reply["ok"] or message["type"] not in ("finished", "correct", "ready", "disposition"):
        assert not more
    elif message["type"] == "finished" and "good" in message and floor.plant.queued:
        step = message["job"].partition(".")[0]  # An overrun may go to other sublots of the step.
        assert sum(more[job] for job in more if job.startswith(f"{step}.")) == message["good"]
    if message["type"] != "next_job" or not reply.get("job"):
        return
    if floor.plant.queued and reply["job"] not in before.station(reply["station"]).working:
        assert not find_job(floor.plant, before, reply["job"]).sublot.aside
        assert expected_up(floor.plant, state, reply["station"]) <= state.now
        assert state.orders[reply["order"]].status == "open"
    elif not floor.plant.queued and reply["job"] not in [w.job for w in before.workers.values()]:
        assert state.orders[reply["order"]].status == "open"


class Books:
    """The pieces released to each order, kept apart from the state, from the journal's events."""

    def __init__(self):
        self.released = Counter()
        self.replayed = State()
        self.seq = 0

    def check(self, daemon):
        for entry in daemon.journal.entries(after=self.seq):
            apply(self.replayed, ev.Ticked(entry.at))
            for event in entry.events:
                self._enter(event)
                apply(self.replayed, event)
            self.seq = entry.seq
        self.replayed.now = daemon.state.now
        assert self.replayed == daemon.state
        for order in daemon.state.orders.values():
            accounted = order.running + order.finished + order.scrapped + order.written_off
            assert accounted == self.released[order.id]

    def _enter(self, event):
        if isinstance(event, ev.Released):
            self.released[event.order] += 1
        elif isinstance(event, ev.LotOpened):
            self.released[event.order] += event.quantity
        elif isinstance(event, ev.LotGrown):
            self.released[event.order] += event.pieces
        elif isinstance(event, ev.CountCorrected):  # Pieces that were found, or never existed.
            self.released[event.order] += event.finished + event.scrapped
        elif isinstance(event, ev.Recounted):  # Pieces withdrawn before anything was made of them.
            lot = self.replayed.lots[f"{event.order}/{event.serial}"]
            first_step = lot.steps[0]
            for new in (each for each in event.sublots if each.step == 1 and not lot.is_split):
                self.released[event.order] -= new.withdrawn - first_step[new.number - 1].withdrawn


def run_a_sublot_at_each_station(daemon):
    for name in daemon.controller.plant.work_stations:
        for job in list(daemon.state.station(name).away):
            assert daemon.station(name, "finished", job=job)["ok"]
        if job := daemon.station(name, "next_job")["job"]:
            assert daemon.station(name, "started", job=job)["ok"]
            assert daemon.station(name, "finished", daemon.now + 5, job=job)["ok"]


def do_a_step_with_each_worker(daemon):
    for name in WORKERS:
        if job := daemon.worker(name, "next_job")["job"]:
            assert daemon.do_step(name, job, 2)["ok"]


def work_honestly(floor):
    """Lift every bar in the way that the manual gives, and do as the daemon says."""
    daemon = floor.daemon
    daemon.replans = True
    for name in floor.stations:
        daemon.station(name, "up", daemon.now + 31)
    for order in daemon.state.orders.values():
        for job in {entry.job for entry in order.quarantine}:
            assert daemon.boss("disposition", job=job, outcome="good")["ok"]
    wanted = [order for order in daemon.state.orders.values() if order.status != "cancelled"]
    for order in wanted * 2:  # The first lifts a hold, and the second resumes what is set aside.
        assert daemon.boss("resume_order", order=order.id)["ok"]
    for _ in range(300):
        if all(order.complete for order in wanted):
            return
        daemon.now += 3
        if floor.plant.workers:
            for name in WORKERS:
                daemon.worker(name, "clock_in")
        if floor.plant.queued:
            run_a_sublot_at_each_station(daemon)
        else:
            do_a_step_with_each_worker(daemon)
    pytest.fail(f"the floor stands still: {daemon.boss('status', parts=['orders', 'stations'])}")


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("kind", ["carried", "queued", "crewed", "real"])
def test_every_piece_is_accounted_for_whatever_is_sent(kind, seed, tmp_path, stack):
    floor = UnrulyFloor(kind, seed, tmp_path / "journal.db")
    stack.callback(lambda: floor.daemon.close())
    books = Books()
    check_order = check_lots if floor.plant.queued else check_pieces
    for _ in range(ACTS):
        before = floor.daemon.state.copy()
        if exchange := floor.act():
            check_message(floor, before, *exchange)
        else:
            assert not good_counts(floor.daemon.state) - good_counts(before)
        state = floor.daemon.state
        check_stations(state, floor.plant.queued)
        for order in state.orders.values():
            check_order(state, order)
            assert min(order.finished, order.scrapped, order.running, order.written_off) >= 0
        assert state.finished == sum(order.finished for order in state.orders.values())
        books.check(floor.daemon)
    work_honestly(floor)
