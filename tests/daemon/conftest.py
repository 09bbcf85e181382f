"""Queued plants under a daemon in process."""

import pytest

from tests.support.queued_shop import LINE, ORDERS, QUICK, TWO_WAYS, orders_table


@pytest.fixture
def running_shop(local):
    """A daemon under first-in-first-out, with station A running the 100 pieces of O1."""

    def start(routings=LINE, settings="", **tables):
        daemon = local(settings, "queued", rule="fif", routings=routings, orders=ORDERS, **tables)
        assert daemon.station("A", "started", job=daemon.station("A", "next_job")["job"])["ok"]
        return daemon

    return start


@pytest.fixture
def replanning_shop(local):
    """Makes a queued daemon that replans whenever something calls for it."""
    return lambda settings="", **tables: local(QUICK + settings, "queued", replans=True, **tables)


@pytest.fixture
def planned_shop(local):
    """Makes a queued daemon that has its first schedule."""

    def start(method="repair", rule=None, mode="together", **tables):
        settings = f'sublots = "{mode}"\n[replan]\nseconds = 0.1\nmethod = "{method}"\n'
        daemon = local(settings, "queued", rule=rule, replans=True, **tables)
        daemon.boss("replan", 0)
        daemon.boss("status")
        return daemon

    return start


@pytest.fixture
def three_lots(planned_shop):
    """Makes a `planned_shop` with three orders of one sublot each."""
    return lambda **more: planned_shop(
        routings=TWO_WAYS, orders=orders_table(*[("P", 10)] * 3), **more
    )


@pytest.fixture
def fifo_shop(local):
    """Makes a queued daemon whose stations take the sublot that came first."""
    return lambda **tables: local(flow="queued", rule="fif", **tables)
