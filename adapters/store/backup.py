"""A consistent copy of a journal, taken while the daemon runs."""

import os
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlalchemy import insert, select

from adapters.store.journal import Journal
from adapters.store.schema import ENTRIES, FACTS, SNAPSHOTS
from twin.errors import bad_input

_ENTRIES_PER_COMMIT = 20_000


def back_up(source_url: str, target: str) -> int:
    """Copy a journal to a database URL or to a new SQLite file. Return the number of entries."""
    with Journal(source_url) as source:
        if "://" not in target:
            return _copy_to_file(source, target)
        with Journal(target, write=True) as copy:
            return copy_journal(source, copy)


def _copy_to_file(source: Journal, target: str) -> int:
    """Copy under another name first, so that the file appears only once it is whole."""
    path = Path(target)
    if path.exists():
        raise bad_input(target, "it exists already", "Name a new file")
    with TemporaryDirectory(dir=path.parent) as folder:
        partial = f"{folder}/partial"
        with Journal(partial, write=True) as copy:
            count = copy_journal(source, copy)
        os.replace(partial, path)
    return count


def copy_journal(source: Journal, target: Journal) -> int:
    """Copy into an empty journal, and return the number of entries.

    The snapshots are read first. Entries are only ever appended, so those read afterwards include
    all that the snapshots were made from, even though the daemon goes on writing.
    """
    if target.database.rows(select(ENTRIES.c.seq).limit(1)):
        raise bad_input(target.database.label, "it holds a journal already", "Name a new database")
    other_rows = {table: source.database.rows(select(table)) for table in (FACTS, SNAPSHOTS)}

    count = 0
    entries = source.entries()
    while batch := list(islice(entries, _ENTRIES_PER_COMMIT)):
        target.append(batch)
        count += len(batch)

    with target.database.transaction() as connection:
        for table, rows in other_rows.items():
            for row in rows:
                connection.execute(insert(table), row._asdict())
    return count
