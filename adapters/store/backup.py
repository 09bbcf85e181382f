"""A consistent copy of a journal, taken while the daemon runs."""

import os
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlalchemy import insert, select

from adapters.store.journal import ENTRIES, FACTS, PAGE, SNAPSHOTS, Journal
from twin.errors import bad_input


def copy_journal(source: Journal, target: Journal) -> int:
    """Copy into an empty journal and tell how many entries there were.

    Entries are only ever appended, so a snapshot read first and the entries read after it agree.
    """
    if target.rows(select(ENTRIES.c.seq).limit(1)):
        raise bad_input(target.database.label, "it holds a journal already", "Name a new database")
    connection, count = target.database.connection, 0
    small = {table: source.rows(select(table)) for table in (FACTS, SNAPSHOTS)}
    entries = source.entries()
    while page := list(islice(entries, PAGE * 10)):
        target.append(page)
        count += len(page)
    with target.database.errors():
        for table, rows in small.items():
            for row in rows:
                connection.execute(insert(table), row._asdict())
        connection.commit()
    return count


def back_up(source_url: str, target: str) -> int:
    """Copy to a PostgreSQL URL, or to a new SQLite file that appears only once it is whole."""
    with Journal(source_url) as source:
        if "://" in target:
            with Journal(target, write=True) as copy:
                return copy_journal(source, copy)
        path = Path(target)
        if path.exists():
            raise bad_input(target, "it exists already", "Name a new file")
        with TemporaryDirectory(dir=path.parent) as folder:
            with Journal(f"{folder}/partial", write=True) as copy:
                count = copy_journal(source, copy)
            os.replace(f"{folder}/partial", path)
        return count
