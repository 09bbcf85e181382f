"""A carried floor never stands still while there is work that it could do.

A simulated floor with scatter and breakdowns does what the daemon's core tells it. The daemon's
state is looked at whenever the floor's clock is about to move on.
"""

import json
from dataclasses import replace
from datetime import datetime

import pytest

from floortwin.demo.terminals import Terminals, floor_of
from tests.support.local import LocalDaemon
from tests.support.plants import MONDAY, random_carried
from twin.chance import Chance
from twin.floor import expected_up, initial_state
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


def check_job(plant, state, worker, reply):
    if reply["job"] is None:
        assert not list(could_start(plant, state, worker)), reply
        parked = [job for job in state.jobs.values() if job.phase == "parked"]
        assert not any(plant.skill(worker, job.product) > 0 for job in parked), reply


def check_station(plant, state, reply):
    job = state.jobs[reply["job"]]
    able = plant.step(job.product, job.step).minutes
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


@pytest.mark.parametrize("seed", range(12))
def test_nobody_is_left_without_work_that_they_could_do(tmp_path, seed):
    plant = with_long_grace(random_carried(seed))
    d = LocalDaemon(plant, tmp_path / "db", rule=("quota", "lookahead")[seed % 2], replans=True)

    def send(role, name, message):
        if d.state.now and to_minutes(datetime.fromisoformat(message["at"])) > d.state.now + 1e-3:
            check_nobody_waits_in_vain(plant, d.state)
        reply = d.send(role, name, message)
        assert reply["ok"], json.dumps([message, reply])
        if message["type"] == "next_job":
            check_job(d.controller.plant, d.state, name, reply)
        elif message["type"] == "next_station":
            check_station(plant, d.state, reply)
        return reply

    terminals, start = Terminals(send), initial_state(plant, MONDAY)
    chance = Chance(seed, 0.2, breakdown_every_hours=2, repair_minutes=25)
    after = floor_of(plant)(plant, start, terminals, chance, terminals.report_station).run()
    d.close()
    assert d.state.finished == after.finished
