"""What is stored comes back exactly, from SQLite and from PostgreSQL."""

import json
import signal

import pytest

from adapters.store import journal
from adapters.store.backup import back_up
from adapters.store.database import StoreError
from adapters.store.journal import Journal
from daemon.core import stored_state
from daemon.core.stored_state import StoredState
from floortwin.api.reporting import report_of
from tests.support import plants
from tests.support.local import LocalDaemon, code
from tests.support.plants import stamp
from tests.support.servers import Postgres, until
from twin.errors import Failure, InputError


def one_piece(d):
    job = d.take("Ana")
    d.do_step("Ana", job, 10)
    return d.do_step("Ana", job, 20)


def test_sqlite_is_durable_and_a_snapshot_cuts_recovery_short(local, monkeypatch):
    monkeypatch.setattr(stored_state, "SNAPSHOT_EVERY", 5)
    d = local(rule="quota")
    one_piece(d)
    one_piece(d)
    sql = d.journal.database.connection.exec_driver_sql
    assert sql("PRAGMA journal_mode").scalar() == "wal"
    assert sql("PRAGMA synchronous").scalar() == 2  # FULL
    sql("DELETE FROM entries WHERE seq < 10")
    d.journal.database.connection.commit()
    assert local(rule="quota").state.finished == 2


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


def test_a_schedule_is_journalled_packed_and_comes_back_exactly(local):
    d = local("[replan]\nseconds = 0.05", "queued", orders="order,product,quantity | O1,P,2000")
    d.boss("replan")
    d.replan()
    size = "SELECT max(length(events) + length(schedules)) FROM entries"
    stored = d.journal.database.connection.exec_driver_sql(size).scalar()
    assert stored < len(json.dumps(d.boss("schedule")["operations"])) / 4
    assert d.journal.recover()[0].plan == d.state.plan


def test_a_report_starts_from_a_snapshot_before_its_range(local, monkeypatch, tmp_path):
    monkeypatch.setattr(stored_state, "SNAPSHOT_EVERY", 5)
    monkeypatch.setattr(journal, "CHECKPOINT_EVERY", 15)
    d = local(rule="quota")
    for _ in range(8):
        job = d.take("Ana")
        d.do_step("Ana", job, 10)
        d.do_step("Ana", job, 20)
    arguments = str(tmp_path / "journal.db"), None, stamp(125), stamp(185)
    whole = report_of(*arguments)
    connection = d.journal.database.connection
    connection.exec_driver_sql("UPDATE entries SET events = 'unreadable' WHERE seq < 15")
    connection.commit()
    assert report_of(*arguments) == whole and whole.finished == 2


def test_a_rebuilt_state_has_what_is_stored_and_needs_no_database(local):
    d = local(rule="quota")
    stored = StoredState(d.journal, *d.journal.recover())
    with d.controller.recording("feed") as context:
        context.raise_alert("feed", "A", "stored")
    stored.append(d.controller.entries, d.state)
    as_stored = d.state.copy()
    with d.controller.recording("feed") as context:
        context.raise_alert("feed", "B1", "never stored")
    d.close()
    assert stored.rebuild() == as_stored != d.state


def test_a_database_that_has_lost_entries_is_not_taken_back(local):
    d = local(rule="quota")
    state, seq = d.journal.recover()
    with pytest.raises(StoreError, match="has lost entries"):
        StoredState(d.journal, state, seq + 1).reconnect()
