"""The plain rule stands in for the look-ahead."""

from daemon.core.dispatchers import Dispatchers
from tests.support import plants


def test_workers_get_the_plain_rule_until_the_kernel_is_ready(monkeypatch):
    monkeypatch.setattr("gc.freeze", lambda: None)
    dispatchers = Dispatchers(plants.plant(), "lookahead", may_compile=False)
    plain = type(dispatchers.for_hurried_workers)
    assert type(dispatchers.for_workers) is plain
    dispatchers.use_compiled_rule()
    assert type(dispatchers.for_workers) is not plain
    assert type(dispatchers.for_hurried_workers) is plain
