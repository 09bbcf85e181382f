import gzip
import shutil
import signal

import pytest

from adapters.store.backup import back_up
from adapters.store.database import StoreError
from adapters.store.journal import Journal
from daemon.core import stored_state
from tests.support import plants
from tests.support.local import LocalDaemon, code
from tests.support.servers import Postgres, until
from twin.errors import Failure, InputError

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


def one_piece(d):
    job = d.take("Ana")
    d.do_step("Ana", job, 10)
    return d.do_step("Ana", job, 20)


def test_sqlite_is_durable_and_a_snapshot_cuts_recovery_short(local, monkeypatch):
    monkeypatch.setattr(stored_state, "SNAPSHOT_EVERY", 5)
    d = local(rule="quota")
    one_piece(d), one_piece(d)
    sql = d.journal.database.connection.exec_driver_sql
    assert [sql(f"PRAGMA {name}").scalar() for name in ("journal_mode", "synchronous")] == [
        "wal",
        2,
    ]
    sql("DELETE FROM entries WHERE seq < 10")
    d.journal.database.connection.commit()
    assert local(rule="quota").state.finished == 2


def test_a_full_disk_gives_errors_and_an_alert_and_never_an_ok(local):
    d = local(rule="quota")
    d.journal.database.connection.exec_driver_sql("PRAGMA max_page_count=1")
    for number in range(500):
        order = {"order": f"N{number}" + "x" * 200, "product": "P", "quantity": 1}
        if not (reply := d.boss("add_order", **order))["ok"]:
            break
    assert code(reply) == "storage_failed"
    assert len(d.state.orders) == number + 1 and d.controller.transient.alerts
    assert until(lambda: d.boss("add_order", **order).get("added"))
    assert "storage" in d.alerts


def test_a_deleted_database_is_noticed(local, tmp_path):
    d = local(rule="quota")
    (tmp_path / "journal.db").unlink()
    assert code(d.worker("Ana", "clock_in")) == "storage_failed"
    status = d.boss("status")
    assert not status["workers"]["Ana"]["present"] and status["alerts"][0]["code"] == "storage"


def test_one_writer_and_one_plant_to_a_database(local, tmp_path):
    d = local(rule="quota")
    with pytest.raises(Failure, match="already using"):
        Journal(str(tmp_path / "journal.db"), write=True)
    d.journal.claim("test", "UTC")
    with pytest.raises(InputError, match="holds the journal of the plant 'test'"):
        d.journal.claim("other", "UTC")


def test_postgresql_through_a_restart_and_a_backup(stack, tmp_path):
    server = stack.enter_context(Postgres())
    d = LocalDaemon(plants.plant(), server.url, rule="quota")
    stack.callback(d.close)
    assert one_piece(d)["done"]
    with pytest.raises(StoreError, match="already using"):
        Journal(server.url, write=True)
    server.stop(signal.SIGINT)
    assert code(d.worker("Ben", "clock_in")) == "storage_failed"
    server.start()
    until(lambda: d.worker("Ben", "clock_in")["ok"])
    assert back_up(server.url, str(tmp_path / "copy.db")) == d.controller.seq
    with Journal(str(tmp_path / "copy.db")) as copy:
        assert copy.recover()[0] == d.state


@pytest.mark.parametrize("name", STORED)
def test_a_database_of_each_format_opens_whole(name, tmp_path):
    fixture = FIXTURES / f"{name}.db.gz"
    with gzip.open(fixture) as packed, (tmp_path / "old.db").open("wb") as plain:
        shutil.copyfileobj(packed, plain)
    with Journal(str(tmp_path / "old.db"), write=True) as journal:
        from_snapshot, _ = journal.recover()
        from_the_start = type(from_snapshot)()
        for entry in journal.entries():
            entry.replay(from_the_start)
    assert from_snapshot == from_the_start
    counts = {
        number: (order.finished, order.scrapped, order.written_off)
        for number, order in from_snapshot.orders.items()
    }
    assert counts == STORED[name]
    assert from_snapshot.finished == sum(good for good, _, _ in counts.values())
