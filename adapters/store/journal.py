"""Entries and snapshots, written and read."""

import operator
from collections.abc import Iterator, Sequence
from functools import reduce
from typing import Any, NamedTuple

import msgspec
from sqlalchemy import Select, Table, bindparam, delete, func, insert, or_, select
from sqlmodel import SQLModel

from adapters.store import schema
from adapters.store.database import Database, StoreError
from twin.apply import EVENT_TYPES, apply
from twin.errors import bad_input
from twin.events import Event, Ticked
from twin.state import State

_TABLES = SQLModel.metadata.tables
ENTRIES: Table = _TABLES[str(schema.EntryRow.__tablename__)]
SNAPSHOTS: Table = _TABLES[str(schema.SnapshotRow.__tablename__)]
FACTS: Table = _TABLES[str(schema.FactRow.__tablename__)]
PAGE = 2000

_ANY_EVENT: Any = reduce(operator.or_, EVENT_TYPES)
_EVENTS = msgspec.json.Decoder(list[_ANY_EVENT])
_INSERT = insert(ENTRIES)
_REPLIES = select(ENTRIES.c.key, ENTRIES.c.reply).where(
    ENTRIES.c.key.in_(bindparam("keys", expanding=True))
)


class Entry(NamedTuple):
    """`at` is the daemon's time. `key` joins sender and message id, and finds `reply` again."""

    seq: int
    at: float
    sender: str
    type: str
    events: Sequence[Event]
    key: str | None = None
    reply: str | None = None

    def replay(self, state: State) -> None:
        apply(state, Ticked(self.at))
        for event in self.events:
            apply(state, event)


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

    def replies(self, keys: Sequence[str]) -> dict[str, str]:
        return {row.key: row.reply for row in self.rows(_REPLIES, keys=keys)} if keys else {}

    def append(self, entries: Sequence[Entry], snapshot: bytes | None = None) -> None:
        """Store all or nothing. When this returns, they are on disk."""
        rows = [
            {**entry._asdict(), "events": msgspec.json.encode(entry.events).decode()}
            for entry in entries
        ]
        with self.database.errors():
            connection = self.database.connection
            connection.execute(_INSERT, rows)
            if snapshot is not None:
                connection.execute(delete(SNAPSHOTS))
                connection.execute(insert(SNAPSHOTS), {"seq": entries[-1].seq, "state": snapshot})
            connection.commit()
            self.database.check_files()

    def entries(self, after: int = 0, containing: Sequence[str] = ()) -> Iterator[Entry]:
        """In order; with `containing`, only those whose events hold one of these texts."""
        query = select(ENTRIES).order_by(ENTRIES.c.seq).limit(PAGE)
        if containing:
            query = query.where(or_(*map(ENTRIES.c.events.contains, containing)))
        while rows := self.rows(query.where(ENTRIES.c.seq > after)):
            yield from map(self._entry, rows)
            after = rows[-1].seq

    def last_time(self) -> float:
        return float(self.rows(select(func.max(ENTRIES.c.at)))[0][0] or 0.0)

    def search(self, text: str, before: int, span: int, limit: int) -> list[Entry]:
        """The newest entries that contain `text`, among the `span` entries below `before`."""
        column = ENTRIES.c
        query = select(ENTRIES).where(column.seq < before, column.seq >= before - span)
        if text:
            places = (column.sender, column.type, column.events, column.reply)
            query = query.where(or_(*(each.icontains(text, autoescape=True) for each in places)))
        return list(map(self._entry, self.rows(query.order_by(column.seq.desc()).limit(limit))))

    def recover(self) -> tuple[State, int]:
        """The state after the last entry, and that entry's number."""
        state, seq = State(), 0
        for row in self.rows(select(SNAPSHOTS)):
            try:
                state, seq = msgspec.msgpack.decode(row.state, type=State), row.seq
            except msgspec.DecodeError:
                continue  # A snapshot only saves time: the entries hold everything.
        for entry in self.entries(after=seq):
            entry.replay(state)
            seq = entry.seq
        return state, seq

    def _entry(self, row: Any) -> Entry:
        try:
            events = _EVENTS.decode(row.events)
        except msgspec.DecodeError as error:
            where = f"Entry {row.seq} of {self.database.label}"
            raise StoreError(f"{where} cannot be read ({error}). Restore a backup.") from None
        return Entry(row.seq, row.at, row.sender, row.type, events, row.key, row.reply)
