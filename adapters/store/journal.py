"""Entries and snapshots, written and read."""

import operator
import zlib
from collections.abc import Iterator, Sequence
from functools import reduce
from typing import Any, NamedTuple

import msgspec
from sqlalchemy import Select, Table, bindparam, delete, func, insert, null, or_, select
from sqlmodel import SQLModel

from adapters.store import schedules, schema
from adapters.store.database import Database, StoreError
from twin.errors import bad_input
from twin.state.apply import EVENT_TYPES, apply
from twin.state.events import Event, Ticked
from twin.state.model import State

_TABLES = SQLModel.metadata.tables
ENTRIES: Table = _TABLES[str(schema.EntryRow.__tablename__)]
SNAPSHOTS: Table = _TABLES[str(schema.SnapshotRow.__tablename__)]
FACTS: Table = _TABLES[str(schema.FactRow.__tablename__)]
PAGE = 2000
CHECKPOINT_EVERY = 20_000
"""Besides the newest snapshot, one in so many entries is kept, for reports to start from."""

_ANY_EVENT: Any = reduce(operator.or_, EVENT_TYPES)
_EVENTS = msgspec.json.Decoder(list[_ANY_EVENT])
_INSERT = insert(ENTRIES)
_REPLIES = select(ENTRIES.c.key, ENTRIES.c.type, ENTRIES.c.digest, ENTRIES.c.reply).where(
    ENTRIES.c.key.in_(bindparam("keys", expanding=True))
)


class Entry(NamedTuple):
    """One message with its events and reply, or events that time or a machine brought.

    `at` is the daemon's time. `key` joins sender and message id, and finds `reply` again.
    `digest` tells a repeat of the message from another message with the same id.
    """

    seq: int
    at: float
    sender: str
    type: str
    events: Sequence[Event]
    key: str | None = None
    reply: str | None = None
    digest: str | None = None

    def replay(self, state: State) -> None:
        apply(state, Ticked(self.at))
        for event in self.events:
            apply(state, event)


class Answered(NamedTuple):
    """A stored message's reply. Entries of format 1 have no `digest`."""

    type: str
    digest: str | None
    reply: str


def _row(entry: Entry) -> dict[str, object]:
    events, packed = schedules.pack(entry.events)
    return {**entry._asdict(), "events": msgspec.json.encode(events).decode(), "schedules": packed}


class Journal:
    def __init__(self, url: str, write: bool = False) -> None:
        self.database = Database(url, write)

    def __enter__(self) -> "Journal":
        return self

    def __exit__(self, *_: object) -> None:
        self.database.close()

    def rows(self, query: Select[Any], **parameters: object) -> Sequence[Any]:
        """Read, and leave no transaction open that would keep the write-ahead log growing."""
        with self.database.errors():
            rows = self.database.connection.execute(query, parameters).all()
            self.database.connection.rollback()
        return rows

    def facts(self) -> dict[str, str]:
        return {row.name: row.value for row in self.rows(select(FACTS))}

    def check_owner(self, plant: str) -> None:
        if (owner := self.facts().get("plant", plant)) != plant:
            cause = f"{self.database.label} holds the journal of the plant {owner!r}"
            raise bad_input("--db", cause, "Give each plant its own database")

    def claim(self, plant: str, timezone: str) -> None:
        """Make the database this plant's, unless it is another's."""
        self.check_owner(plant)
        facts = [{"name": "plant", "value": plant}, {"name": "timezone", "value": timezone}]
        with self.database.errors():
            self.database.connection.execute(delete(FACTS))
            self.database.connection.execute(insert(FACTS), facts)
            self.database.connection.commit()

    def replies(self, keys: Sequence[str]) -> dict[str, Answered]:
        rows = self.rows(_REPLIES, keys=keys) if keys else ()
        return {row.key: Answered(row.type, row.digest, row.reply) for row in rows}

    def append(self, entries: Sequence[Entry], snapshot: bytes | None = None) -> None:
        """Store all or nothing. When this returns, they are on disk."""
        rows = [_row(entry) for entry in entries]
        with self.database.errors():
            connection = self.database.connection
            connection.execute(_INSERT, rows)
            if snapshot is not None:
                self._add_snapshot(entries[-1].seq, snapshot)
            connection.commit()
            self.database.check_files()

    def _add_snapshot(self, seq: int, snapshot: bytes) -> None:
        """It replaces the newest one, unless that is far enough from the one before to be kept."""
        connection = self.database.connection
        query = select(SNAPSHOTS.c.seq).order_by(SNAPSHOTS.c.seq.desc()).limit(2)
        newest, before, *_ = [*connection.execute(query).scalars(), 0, 0]
        if newest - before < CHECKPOINT_EVERY:
            connection.execute(delete(SNAPSHOTS).where(SNAPSHOTS.c.seq == newest))
        connection.execute(insert(SNAPSHOTS), {"seq": seq, "state": snapshot})

    def _select_entries(self) -> Select[Any]:
        if self.database.format != "1":
            return select(ENTRIES)
        added = ("digest", "schedules")
        columns = (null().label(each.name) if each.name in added else each for each in ENTRIES.c)
        return select(*columns)

    def entries(self, after: int = 0, containing: Sequence[str] = ()) -> Iterator[Entry]:
        """In order; with `containing`, only those whose events hold one of these texts."""
        query = self._select_entries().order_by(ENTRIES.c.seq).limit(PAGE)
        if containing:
            query = query.where(or_(*map(ENTRIES.c.events.contains, containing)))
        while rows := self.rows(query.where(ENTRIES.c.seq > after)):
            yield from map(self._entry, rows)
            after = rows[-1].seq

    def last_time(self) -> float:
        """The time of the newest entry. An older one may be later, if the clock was set back."""
        rows = self.rows(select(ENTRIES.c.at).order_by(ENTRIES.c.seq.desc()).limit(1))
        return float(rows[0].at) if rows else 0.0

    def span(self, start: float, end: float) -> range:
        """The numbers of the entries from the first at `start` to the last at `end`."""
        column = ENTRIES.c
        last = self.rows(select(func.max(column.seq)).where(column.at <= end))[0][0] or 0
        inside = column.at > 0, column.at >= start, column.at <= end
        first = self.rows(select(func.min(column.seq)).where(*inside))[0][0]
        return range(first or last + 1, last + 1)

    def search(self, text: str, before: int, span: int, limit: int) -> list[Entry]:
        """The newest entries that contain `text`, among the `span` entries below `before`."""
        column = ENTRIES.c
        query = self._select_entries().where(column.seq < before, column.seq >= before - span)
        if text:
            places = (column.sender, column.type, column.events, column.reply)
            query = query.where(or_(*(each.icontains(text, autoescape=True) for each in places)))
        return list(map(self._entry, self.rows(query.order_by(column.seq.desc()).limit(limit))))

    def recover(self, until: int = 2**62) -> tuple[State, int]:
        """The state after the last entry, or after entry `until`; and that entry's number."""
        state, seq = self._newest_snapshot(until)
        for entry in self.entries(after=seq):
            if entry.seq > until:
                break
            entry.replay(state)
            seq = entry.seq
        return state, seq

    def _newest_snapshot(self, until: int) -> tuple[State, int]:
        query = select(SNAPSHOTS).order_by(SNAPSHOTS.c.seq.desc()).limit(1)
        while rows := self.rows(query.where(SNAPSHOTS.c.seq <= until)):
            try:
                return msgspec.msgpack.decode(rows[0].state, type=State), rows[0].seq
            except msgspec.DecodeError:
                until = rows[0].seq - 1  # A snapshot only saves time: the entries hold everything.
        return State(), 0

    def _entry(self, row: Any) -> Entry:
        try:
            events = _EVENTS.decode(row.events)
            if row.schedules:
                schedules.unpack(events, row.schedules)
        except (msgspec.DecodeError, zlib.error) as error:
            where = f"Entry {row.seq} of {self.database.label}"
            raise StoreError(f"{where} cannot be read ({error}). Restore a backup.") from None
        return Entry(row.seq, row.at, row.sender, row.type, events, row.key, row.reply, row.digest)
