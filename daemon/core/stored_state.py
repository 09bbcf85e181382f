"""The state as the journal has it: the newest snapshot, and the entries stored since.

Both are kept in memory as well. Events cannot be undone one by one, so to undo anything the
ledger rebuilds the state from them. That needs no database, which may be what has failed.
"""

from collections.abc import Sequence

import msgspec

from adapters.store.database import StoreError
from adapters.store.journal import Entry, Journal
from twin.state.model import State

SNAPSHOT_EVERY = 10_000
"""A snapshot is stored after so many entries, which limits the time that a recovery takes."""
SNAPSHOT_EVERY_PLANS = 20
"""Plans can be large, so that many of them also call for a snapshot."""


class StoredState:
    """Appends entries to a journal, and can rebuild the state that they lead to.

    Attributes:
        seq: The number of the last entry that is stored.
    """

    def __init__(self, journal: Journal, state: State, seq: int) -> None:
        """`state` and `seq` are what `journal.recover()` gave."""
        self.journal = journal
        self.seq = seq
        self._snapshot = msgspec.msgpack.encode(state)
        self._since_snapshot: list[Entry] = []
        self._plans_since_snapshot = 0
        self._has_appended = False

    def append(self, entries: Sequence[Entry], state: State) -> None:
        """Store `entries`, which have led to `state`: all of them, or none with a StoreError."""
        self._plans_since_snapshot += sum(1 for entry in entries if entry.type == "replan")
        snapshot = msgspec.msgpack.encode(state) if self._is_snapshot_due(entries) else None
        self.journal.append(entries, snapshot)

        self.seq = entries[-1].seq
        self._has_appended = True
        if snapshot is None:
            self._since_snapshot += entries
        else:
            self._snapshot = snapshot
            self._since_snapshot = []
            self._plans_since_snapshot = 0

    def _is_snapshot_due(self, entries: Sequence[Entry]) -> bool:
        # The entries of earlier runs are not counted here, so each run begins with a snapshot.
        return (
            not self._has_appended
            or len(self._since_snapshot) + len(entries) >= SNAPSHOT_EVERY
            or self._plans_since_snapshot >= SNAPSHOT_EVERY_PLANS
        )

    def rebuild(self) -> State:
        """A new state with all that is stored, and nothing else."""
        state = msgspec.msgpack.decode(self._snapshot, type=State)
        for entry in self._since_snapshot:
            entry.replay(state)
        return state

    def reconnect(self) -> State:
        """Open the database again after a failure and give its state, or raise StoreError.

        What the database holds counts, and not what is in memory: a commit may have gone through
        although its confirmation was lost.
        """
        self.journal.database.connect()
        state, seq = self.journal.recover()
        if seq < self.seq:
            raise StoreError("The database has lost entries. Check it and restart the daemon.")
        self.seq = seq
        self._snapshot = msgspec.msgpack.encode(state)
        self._since_snapshot = []
        return state
