"""Each test that uses `start` or `edit` runs on a plant of each flow."""

import pytest

from tests.support import plants
from tests.support.reloads import STATIONS

FLOWS = ["carried", "queued"]


@pytest.fixture(params=FLOWS)
def flow(request):
    return request.param


@pytest.fixture
def start(local, flow):
    """Starts a daemon on some tables; a second call restarts it."""
    rule = "quota" if flow == "carried" else "fif"
    return lambda **tables: local(flow=flow, rule=rule, **{"stations": STATIONS} | tables)


@pytest.fixture
def edit(flow):
    """Has a daemon reload, with some tables."""
    return lambda d, **tables: d.reload(plants.plant(flow=flow, **{"stations": STATIONS} | tables))
