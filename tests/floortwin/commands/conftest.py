import pytest

from tests.support.plants import stamp
from tests.support.servers import floortwin


@pytest.fixture
def floor(live, broker, tmp_path):
    """A daemon's terminal, and a function that runs a supervisor's command against it."""
    _, terminal = live("[replan]\nseconds = 0.1")
    terminal.ask("worker", "Ana", "clock_in", at=stamp(0))

    def command(*arguments, **options):
        return floortwin(
            *arguments, "--broker", broker.url, "--plant", "test", cwd=tmp_path, **options
        )

    return terminal, command


@pytest.fixture
def fifo_shop(local):
    """Makes a queued daemon in process, whose stations take the sublot that came first."""
    return lambda **tables: local(flow="queued", rule="fif", **tables)
