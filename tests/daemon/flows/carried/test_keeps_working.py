"""A carried floor never stands still while there is work that it could do.

A simulated floor with scatter and breakdowns does what the daemon's core tells it. The daemon's
state is looked at whenever the floor's clock is about to move on.
"""

import json
from dataclasses import replace
from datetime import datetime

import pytest

from floortwin.flows.lookup import floor_of
from floortwin.terminals import Terminals
from tests.support.local import LocalDaemon
from tests.support.plants import MONDAY, random_carried, stamp
from twin.floor.stations import expected_up
from twin.flows.opening import initial_state
from twin.protocol.notices import RedirectNotice
from twin.simulation.randomness import Randomness
from twin.times import to_minutes, work_end


def could_start(plant, state, worker):
    """The orders of which the worker could take a piece now, worked out from the tables."""
    shift = state.workers[worker].shift
    for order in state.orders.values():
        product = order.terms.product
        is_released = order.to_release and (order.terms.release or 0) <= state.now
        if is_released and plant.skill(worker, product) > 0:
            end = work_end(state.now, plant.piece_minutes(worker, product), shift.breaks)
            if plant.settings.handover or end <= shift.end:
                yield order


def is_up(plant, state, station):
    return expected_up(plant, state, station) <= state.now


def runs_into_a_stop(plant, state, product):
    """Whether one of its steps has no station until a whole piece's time has passed."""
    soon = state.now + plant.standard_minutes[product]
    steps = plant.routings[product]
    return any(all(expected_up(plant, state, n) > soon for n in step.stations) for step in steps)


def check_job(plant, state, worker, reply):
    if reply["job"] is None:
        assert not list(could_start(plant, state, worker)), reply
        parked = [job for job in state.jobs.values() if job.phase == "parked"]
        assert not any(plant.skill(worker, job.product) > 0 for job in parked), reply
    elif reply["why"]["rule"] != "handover" and runs_into_a_stop(plant, state, reply["product"]):
        others = could_start(plant, state, worker)
        assert all(runs_into_a_stop(plant, state, each.terms.product) for each in others), reply


def check_station(plant, state, reply):
    job = state.jobs[reply["job"]]
    able = plant.step(job.product, job.step).stations
    if not is_up(plant, state, reply["station"]):
        assert not any(is_up(plant, state, name) for name in able), reply


def check_nobody_waits_in_vain(plant, state):
    """Outside a break, whoever waits at a station that is up waits behind someone."""
    for job in state.jobs.values():
        if job.phase == "waiting" and is_up(plant, state, job.station):
            breaks = state.workers[job.worker].shift.breaks
            in_break = any(start <= state.now < end for start, end in breaks)
            assert in_break or state.station(job.station).working, job


def with_long_grace(plant):
    """The simulated workers do not hear it when the daemon clocks them out after their shift."""
    floor = plant.settings.floor.model_copy(update={"grace_minutes": 600})
    return replace(plant, settings=plant.settings.model_copy(update={"floor": floor}))


@pytest.mark.parametrize("seed", range(6))
def test_nobody_is_left_without_work_that_they_could_do(tmp_path, seed):
    plant = with_long_grace(random_carried(seed))
    daemon = LocalDaemon(
        plant, tmp_path / "db", rule=("quota", "lookahead")[seed % 2], replans=True
    )

    def send(role, name, message):
        if (
            daemon.state.now
            and to_minutes(datetime.fromisoformat(message["at"])) > daemon.state.now + 1e-3
        ):
            check_nobody_waits_in_vain(plant, daemon.state)
        reply = daemon.send(role, name, message)
        assert reply["ok"], json.dumps([message, reply])
        if message["type"] == "next_job":
            check_job(daemon.controller.plant, daemon.state, name, reply)
        elif message["type"] == "next_station":
            check_station(plant, daemon.state, reply)
        return reply

    terminals = Terminals(send)
    start = initial_state(plant, MONDAY)
    randomness = Randomness(seed, 0.2, breakdown_every_hours=2, repair_minutes=25)
    after = floor_of(plant)(plant, start, terminals, randomness, terminals.report_station).run()
    daemon.close()
    assert daemon.state.finished == after.finished


@pytest.mark.parametrize("rule", ["lookahead", "quota"])
def test_nobody_is_sent_to_a_broken_station_while_other_work_waits(local, rule):
    daemon = local(rule=rule, orders="order,product,quantity,priority | O1,P,10,5 | O2,Q,1,0")
    daemon.station("A", "down", until=stamp(300))
    assert [daemon.state.jobs[daemon.take(name)].order for name in ("Ana", "Ben")] == ["O2", "O1"]


def test_who_waits_at_a_broken_station_is_sent_to_the_first_that_is_mended(local):
    daemon = local(rule="quota")
    job = daemon.take("Ana")
    daemon.do_step("Ana", job, 10)
    daemon.station("B1", "down", until=stamp(100))
    daemon.station("B2", "down", until=stamp(200))
    assert daemon.worker("Ana", "next_station", job=job)["station"] == "B1"
    daemon.worker("Ana", "arrived", job=job, station="B1")
    daemon.station("B2", "up", 20)
    redirects = [sent.notice for sent in daemon.notices if isinstance(sent.notice, RedirectNotice)]
    assert [notice.station for notice in redirects] == ["B2"]
