"""A small plant with one worker, for the tests of late orders."""

import pytest

WEEKLY = {
    "stations": "station | A | B",
    "routings": "product,step,station,minutes | P,1,A,60 | Q,1,B,60",
    "workers": "worker | Ana",
    "shifts": "shift,start,end,days | Day,06:00,14:00,Mon-Fri",
    "roster": "shift,worker | Day,Ana",
}
"""Eight pieces a day, and forty in the week that is planned."""
SETTINGS = "[replan]\nseconds = 0.3\nhorizon_days = 7\n[twin]\nforecast_runs = 9\nscatter = 0.05"
FLOWS = pytest.mark.parametrize("flow", ["carried", "queued"])


def orders(*rows):
    """An orders table of these rows."""
    return "order,product,quantity,release,due | " + " | ".join(rows)


def prospects(daemon):
    """What the forecast in `status` says of each order, after a replan."""
    daemon.boss("replan")
    return daemon.boss("status")["forecast"]["orders"]
