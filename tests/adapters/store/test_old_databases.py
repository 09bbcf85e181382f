"""A database of each format, kept in tests/fixtures, opens whole."""

import gzip
import shutil

import pytest

from adapters.store.journal import Journal
from tests.support import plants
from twin.state.model import State

FIXTURES = plants.ROOT / "tests" / "fixtures"
# Each order's good, scrapped and written-off pieces when the database was stored. Those of
# format 2 come from an `UnrulyFloor`, so that they hold many kinds of event.
STORED = {
    "format-1-carried": {"O1": (10, 1, 0), "O2": (0, 0, 0)},
    "format-1-queued": {"O1": (10, 1, 0), "O2": (0, 0, 0), "O3": (0, 0, 0)},
    "format-2-carried": {"O1": (0, 2, 0), "O2": (1, 2, 1), "O3": (1, 0, 0)},
    "format-2-queued": {"O1": (3, 5, 1), "O2": (0, 1, 5)},
    "format-2-crewed": {"O1": (0, 13, 10), "O2": (1, 3, 8), "O3": (10, 0, 3)},
}


def test_every_kept_database_is_tested():
    assert {path.name for path in FIXTURES.glob("*.db*")} == {f"{name}.db.gz" for name in STORED}


@pytest.mark.parametrize("name", STORED)
def test_a_database_of_each_format_opens_whole(name, tmp_path):
    fixture = FIXTURES / f"{name}.db.gz"
    with gzip.open(fixture) as packed, (tmp_path / "old.db").open("wb") as plain:
        shutil.copyfileobj(packed, plain)
    with Journal(str(tmp_path / "old.db"), write=True) as journal:
        from_snapshot, _ = journal.recover()
        from_the_start = State()
        for entry in journal.entries():
            entry.replay(from_the_start)
    assert from_snapshot == from_the_start
    counts = {
        number: (order.finished, order.scrapped, order.written_off)
        for number, order in from_snapshot.orders.items()
    }
    assert counts == STORED[name]
    assert from_snapshot.finished == sum(good for good, _, _ in counts.values())
