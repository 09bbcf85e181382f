import os

# numba reads this when it is imported. Daemons and commands that tests start inherit it.
os.environ["NUMBA_BOUNDSCHECK"] = "1"

import pytest
from hypothesis import HealthCheck, settings

from tests.support import plants
from tests.support.local import LocalDaemon
from tests.support.servers import Daemon, Mosquitto
from tests.support.terminal import Terminal

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
for name in [name for name in os.environ if name.startswith("FLOORTWIN_")]:
    del os.environ[name]
# Searches stop by counted work and not by the clock; see planners/compute/stopwatch.py.
os.environ["FLOORTWIN_REPEATABLE"] = "1"


@pytest.fixture
def stack():
    from contextlib import ExitStack

    with ExitStack() as stack:
        yield stack


@pytest.fixture
def local(tmp_path, stack):
    """Makes a daemon in process; a second call restarts it on the same journal."""
    made = []

    def start(settings="", flow="carried", clock="events", rule=None, replans=False, **tables):
        now = made[-1].now if made else 0.0
        for earlier in made:
            earlier.close()
        plant = plants.plant(settings, flow, **tables)
        made.append(LocalDaemon(plant, tmp_path / "journal.db", clock, rule, replans, now))
        stack.callback(made[-1].close)
        return made[-1]

    return start


@pytest.fixture
def broker(tmp_path, stack):
    return stack.enter_context(Mosquitto(tmp_path))


@pytest.fixture
def live(tmp_path, broker, stack):
    """Makes a daemon process behind Mosquitto, and gives it with a terminal."""

    def start(settings="", *arguments, flow="carried", env=None, **tables):
        folder = plants.write(tmp_path / "plant", settings, flow, **tables)
        options = "--broker", broker.url, "--clock", "events", *arguments
        daemon = stack.enter_context(Daemon(folder, *options, env=os.environ | (env or {})))
        return daemon.ready(), stack.enter_context(Terminal(broker.port))

    return start
