"""The journal: everything that has happened at a plant, in the order in which it happened.

**Entries.** The database does not hold the state; it holds what led to it. An entry is one message
with the events that it caused and the reply that it got, or else events that time or a machine
brought. Entries are numbered from 1, and are only ever appended. Applying the events of all entries
to an empty state gives the present state. Decisions are events too, so this decides nothing again
and needs no plant.

**Writing.** One daemon writes; `database` sees to that. `append` stores a batch of entries in one
transaction, and returns once they are on disk. The daemon replies only after that, so whatever it
has confirmed survives a crash.

**Repeats.** A message can arrive twice, from a sender that got no reply or from the broker after a
cut. Its entry has a unique key, by which `replies` finds the first answer to be sent again.

**Snapshots.** Now and then the daemon stores the whole state with a batch. `recover` starts from
the newest snapshot that it can read, and replays only the entries after it. A snapshot just saves
time, so a damaged one is passed over. A damaged entry is an error.

**Reading.** Other processes may read while the daemon writes. They read page by page, and keep no
transaction open in between.
"""

import operator
import zlib
from collections.abc import Iterator, Sequence
from functools import reduce
from typing import Any, NamedTuple

import msgspec
from sqlalchemy import Select, bindparam, delete, func, insert, null, or_, select

from adapters.store import schedules
from adapters.store.database import Database, StoreError
from adapters.store.schema import ENTRIES, FACTS, SNAPSHOTS
from twin.errors import bad_input
from twin.state.apply import EVENT_TYPES, apply
from twin.state.events import Event, Ticked
from twin.state.model import State

PAGE = 2000
"""How many entries one query reads."""
CHECKPOINT_EVERY = 20_000
"""Besides the newest snapshot, one in so many entries is kept, for reports to start from."""

_AFTER_ALL_ENTRIES = 2**62
_COLUMNS_SINCE_FORMAT_2 = ("digest", "schedules")
_ANY_EVENT: Any = reduce(operator.or_, EVENT_TYPES)
_EVENTS_DECODER = msgspec.json.Decoder(list[_ANY_EVENT])

# These two run for every batch of messages, so they are built once.
_INSERT_ENTRIES = insert(ENTRIES)
_SELECT_REPLIES = select(ENTRIES.c.key, ENTRIES.c.type, ENTRIES.c.digest, ENTRIES.c.reply).where(
    ENTRIES.c.key.in_(bindparam("keys", expanding=True))
)


class Entry(NamedTuple):
    """One message with its events and reply, or events that time or a machine brought."""

    seq: int
    """Its number in the journal, from 1."""
    at: float
    """The daemon's time, which may differ from the time that a message reports."""
    sender: str
    type: str
    """The type of the message, or what else brought the events."""
    events: Sequence[Event]
    key: str | None = None
    """Sender and message id together. No two entries have the same."""
    reply: str | None = None
    """The reply as it was sent."""
    digest: str | None = None
    """Tells a repeat of the message from another message with the same id."""

    def replay(self, state: State) -> None:
        """Change `state` as this entry did."""
        apply(state, Ticked(self.at))
        for event in self.events:
            apply(state, event)


class Answered(NamedTuple):
    """What is needed to answer a repeat of a stored message."""

    type: str
    digest: str | None
    """None in entries of format 1."""
    reply: str


class Journal:
    """A plant's journal in the database at `url`. Use it in a `with` block, which closes it.

    Any method raises StoreError if the database fails.
    """

    def __init__(self, url: str, write: bool = False) -> None:
        self.database = Database(url, write)

    def __enter__(self) -> "Journal":
        return self

    def __exit__(self, *_: object) -> None:
        self.database.close()

    # Whose journal it is

    def facts(self) -> dict[str, str]:
        """Return the `plant` and its `timezone`, or nothing if no daemon has claimed it yet."""
        return {row.name: row.value for row in self.database.rows(select(FACTS))}

    def check_owner(self, plant: str) -> None:
        """Raise InputError if this is the journal of another plant."""
        owner = self.facts().get("plant", plant)
        if owner != plant:
            cause = f"{self.database.label} holds the journal of the plant {owner!r}"
            raise bad_input("--db", cause, "Give each plant its own database")

    def claim(self, plant: str, timezone: str) -> None:
        """Make the database this plant's, unless it is another's."""
        self.check_owner(plant)
        facts = [{"name": "plant", "value": plant}, {"name": "timezone", "value": timezone}]
        with self.database.transaction() as connection:
            connection.execute(delete(FACTS))
            connection.execute(insert(FACTS), facts)

    # Writing

    def append(self, entries: Sequence[Entry], snapshot: bytes | None = None) -> None:
        """Store all of the entries or none. When this returns, they are on disk.

        `snapshot` is the state after the last of them.
        """
        rows = [_as_row(entry) for entry in entries]
        with self.database.transaction() as connection:
            connection.execute(_INSERT_ENTRIES, rows)
            if snapshot is not None:
                self._add_snapshot(entries[-1].seq, snapshot)
        self.database.check_files()

    def _add_snapshot(self, seq: int, snapshot: bytes) -> None:
        """Add a snapshot in place of the newest, unless that is to be kept as a checkpoint."""
        connection = self.database.connection
        last_two = select(SNAPSHOTS.c.seq).order_by(SNAPSHOTS.c.seq.desc()).limit(2)
        stored = connection.execute(last_two).scalars().all()
        newest = stored[0] if stored else 0
        last_checkpoint = stored[1] if len(stored) > 1 else 0
        if newest - last_checkpoint < CHECKPOINT_EVERY:
            connection.execute(delete(SNAPSHOTS).where(SNAPSHOTS.c.seq == newest))
        connection.execute(insert(SNAPSHOTS), {"seq": seq, "state": snapshot})

    # Recovering

    def recover(self, until: int = _AFTER_ALL_ENTRIES) -> tuple[State, int]:
        """Return the state after the last entry, or after entry `until`, with its number."""
        state, seq = self._newest_snapshot(until)
        for entry in self.entries(after=seq):
            if entry.seq > until:
                break
            entry.replay(state)
            seq = entry.seq
        return state, seq

    def _newest_snapshot(self, until: int) -> tuple[State, int]:
        """Return the newest readable snapshot up to entry `until`, and the number of its entry."""
        newest = select(SNAPSHOTS).order_by(SNAPSHOTS.c.seq.desc()).limit(1)
        while rows := self.database.rows(newest.where(SNAPSHOTS.c.seq <= until)):
            snapshot = rows[0]
            try:
                return msgspec.msgpack.decode(snapshot.state, type=State), snapshot.seq
            except msgspec.DecodeError:
                until = snapshot.seq - 1
        return State(), 0

    # Reading

    def replies(self, keys: Sequence[str]) -> dict[str, Answered]:
        """Return, by key, the answers to those of the messages that are stored."""
        if not keys:
            return {}
        rows = self.database.rows(_SELECT_REPLIES, keys=keys)
        return {row.key: Answered(row.type, row.digest, row.reply) for row in rows}

    def entries(self, after: int = 0, containing: Sequence[str] = ()) -> Iterator[Entry]:
        """Yield the entries after number `after`, in order.

        With `containing`, yield only those whose events, as JSON, hold one of these texts.
        """
        page = self._select_entries().order_by(ENTRIES.c.seq).limit(PAGE)
        if containing:
            page = page.where(or_(*[ENTRIES.c.events.contains(text) for text in containing]))
        while rows := self.database.rows(page.where(ENTRIES.c.seq > after)):
            yield from map(self._as_entry, rows)
            after = rows[-1].seq

    def search(self, text: str, before: int, span: int, limit: int) -> list[Entry]:
        """Return up to `limit` entries that contain `text` in any case, the newest first.

        Only the `span` entries below number `before` are searched, which bounds the time taken.
        """
        column = ENTRIES.c
        query = self._select_entries().where(column.seq < before, column.seq >= before - span)
        if text:
            searched = (column.sender, column.type, column.events, column.reply)
            matches = [field.icontains(text, autoescape=True) for field in searched]
            query = query.where(or_(*matches))
        rows = self.database.rows(query.order_by(column.seq.desc()).limit(limit))
        return [self._as_entry(row) for row in rows]

    def last_time(self) -> float:
        """Return the time of the newest entry, or 0.

        An older entry may have a later time, if the clock was set back.
        """
        rows = self.database.rows(select(ENTRIES.c.at).order_by(ENTRIES.c.seq.desc()).limit(1))
        return float(rows[0].at) if rows else 0.0

    def span(self, start: float, end: float) -> range:
        """Return the numbers from the first entry at time `start` to the last at time `end`."""
        column = ENTRIES.c
        last = self._seq_or_zero(select(func.max(column.seq)).where(column.at <= end))
        # Entries at time 0 were made before the daemon had a time, and begin no period.
        first = self._seq_or_zero(
            select(func.min(column.seq)).where(column.at > 0, column.at >= start, column.at <= end)
        )
        if not first:
            first = last + 1
        return range(first, last + 1)

    def _seq_or_zero(self, query: Select[Any]) -> int:
        (row,) = self.database.rows(query)
        return int(row[0] or 0)

    def _select_entries(self) -> Select[Any]:
        """Select every column of the entries. A reader may find a database that lacks some."""
        if self.database.format != "1":
            return select(ENTRIES)
        columns = [
            null().label(column.name) if column.name in _COLUMNS_SINCE_FORMAT_2 else column
            for column in ENTRIES.c
        ]
        return select(*columns)

    def _as_entry(self, row: Any) -> Entry:
        try:
            events = _EVENTS_DECODER.decode(row.events)
            if row.schedules:
                schedules.unpack(events, row.schedules)
        except (msgspec.DecodeError, zlib.error) as error:
            where = f"Entry {row.seq} of {self.database.label}"
            raise StoreError(f"{where} cannot be read ({error}). Restore a backup.") from None
        return Entry(
            seq=row.seq,
            at=row.at,
            sender=row.sender,
            type=row.type,
            events=events,
            key=row.key,
            reply=row.reply,
            digest=row.digest,
        )


def _as_row(entry: Entry) -> dict[str, object]:
    events, packed_schedules = schedules.pack(entry.events)
    row: dict[str, object] = entry._asdict()
    row["events"] = msgspec.json.encode(events).decode()
    row["schedules"] = packed_schedules
    return row
