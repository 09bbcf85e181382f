"""Whoever tries a starter gets a job as Ana, whenever they do."""

import pytest

from adapters.exports.plant_files import write_plant
from adapters.files.plant import load_plant
from floortwin.flows.lookup import FLOWS
from tests.support.local import LocalDaemon

# In minutes after Monday 06:00 in Budapest, which is 05:00 in the starters' zone.
EVERY_HOUR = [60 * hour + 10 for hour in range(7 * 24)]
AROUND_SHIFT_CHANGES = [change + gap for change in (60, 540, 1020) for gap in (-31, -1, -0.01, 0)]


@pytest.mark.parametrize("flow", FLOWS)
def test_ana_gets_a_job_and_no_alert_at_any_hour_of_the_week(flow, tmp_path):
    settings, tables = FLOWS[flow].starter("starter")
    write_plant(tmp_path / "plant", settings, tables)
    plant = load_plant(tmp_path / "plant")
    for number, now in enumerate(EVERY_HOUR + AROUND_SHIFT_CHANGES):
        daemon = LocalDaemon(plant, tmp_path / f"{number}.db", clock="wall", now=now)
        if now in (EVERY_HOUR[20], AROUND_SHIFT_CHANGES[5]):
            daemon.replan()
        assert daemon.worker("Ana", "clock_in")["ok"]
        reply = daemon.worker("Ana", "next_job")
        daemon.boss("status", now + 10)
        daemon.close()
        assert reply["job"] and daemon.alerts == set(), (now, reply, daemon.alerts)
