"""A connection to the database: durable, up to date and, for a writer, the only one.

A writer locks other writers out, with a lock file beside an SQLite database or an advisory lock in
PostgreSQL. Either lock ends with its process. After any error the connection is given up, since
nobody knows what it has committed; `Database.connect` makes a new one.
"""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from sqlalchemy import URL, Connection, NullPool, Select, create_engine, make_url
from sqlalchemy.exc import ArgumentError, SQLAlchemyError

from adapters.locks import lock
from twin.errors import Failure, bad_input

FORMATS = ("1", "2")
"""The revisions in `migrations/versions`, oldest first."""

_POSTGRES_LOCK = int.from_bytes(b"floor")
"""The number of the advisory lock. Every release must use the same."""
_POSTGRES_TIMEOUTS = {"connect_timeout": 5, "tcp_user_timeout": 10_000}
"""In seconds and in milliseconds. Without them, a cut network would hang the daemon."""


class StoreError(Failure):
    """The database cannot be read or written."""


def parse_url(text: str) -> URL:
    """Return the URL of a database, with the driver to use. A plain path is an SQLite file."""
    remedy = "Give a file name, sqlite:///FILE or postgresql://USER@HOST/NAME"
    try:
        url = make_url(text) if "://" in text else URL.create("sqlite", database=text)
    except (ArgumentError, ValueError):
        raise bad_input("--db", "this is not a database URL", remedy) from None
    backend = url.get_backend_name()
    if backend in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if backend == "sqlite" and url.database not in (None, "", ":memory:"):
        return url.set(drivername="sqlite")
    raise bad_input("--db", f"{url.render_as_string()} cannot keep a journal", remedy)


class Database:
    """An open SQLite or PostgreSQL database.

    A writer creates it if need be and migrates it to the newest format. A reader takes it as it is.
    """

    def __init__(self, url: str, write: bool) -> None:
        self.url = parse_url(url)
        self.path = Path(self.url.database or "") if self.url.drivername == "sqlite" else None
        """The SQLite file; None for PostgreSQL."""
        self.label = str(self.path or self.url.set(query={}).render_as_string())
        """Its name for people. It shows no password, not even one among the URL's options."""
        self.format = FORMATS[-1]
        self._write = write
        self._lock: int | None = None
        self._connection: Connection | None = None
        self._inodes: dict[str, int] = {}
        """The inode of each of SQLite's files, as it was on connecting."""
        try:
            with self._as_store_error():
                if write and self.path:
                    self._lock_file(self.path)
                self.connect(create=write)
        except BaseException:
            self.close()
            raise

    @property
    def connection(self) -> Connection:
        if self._connection is None:
            raise StoreError(f"The database {self.label} is not connected.")
        return self._connection

    def rows(self, query: Select[Any], **parameters: object) -> Sequence[Any]:
        """Return all rows of a query.

        No transaction stays open, which would keep SQLite's write-ahead log growing.
        """
        with self._as_store_error():
            rows = self.connection.execute(query, parameters).all()
            self.connection.rollback()
        return rows

    @contextmanager
    def transaction(self) -> Iterator[Connection]:
        """Yield the connection, and commit at the end of the block."""
        with self._as_store_error():
            yield self.connection
            self.connection.commit()

    def check_files(self) -> None:
        """Raise StoreError if a file has been deleted or replaced.

        SQLite would not notice, and would go on writing into a file that nobody can read.
        """
        with self._as_store_error():
            for name, inode in self._inodes.items():
                if os.stat(name).st_ino != inode:
                    raise OSError("its file has been replaced")

    def connect(self, create: bool = False) -> None:
        """Make a new connection. An SQLite file that is missing is made only with `create`."""
        self._disconnect()
        if self.path and not create and not self.path.exists():
            raise StoreError(f"The database {self.label} does not exist.")
        with self._as_store_error():
            self._connection = self._connect_sqlite() if self.path else self._connect_postgres()
            self._check_format()
            self.connection.commit()
            if self.path:
                files = (self.path, Path(f"{self.path.resolve()}-wal"))
                self._inodes = {str(file): file.stat().st_ino for file in files if file.exists()}

    def close(self) -> None:
        """Give up the connection and the lock."""
        self._disconnect()
        if self._lock is not None:
            os.close(self._lock)
            self._lock = None

    @contextmanager
    def _as_store_error(self) -> Iterator[None]:
        """Turn whatever the drivers raise into a StoreError, and give up the connection."""
        try:
            yield
        except (SQLAlchemyError, OSError) as error:
            self._disconnect()
            drivers_error = getattr(error, "orig", None) or error
            cause = str(drivers_error).strip().splitlines()[0]
            raise StoreError(f"The database {self.label} cannot be used: {cause}") from None

    def _lock_file(self, path: Path) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        # The path is resolved so that two links to one database share one lock.
        self._lock = lock(Path(f"{path.resolve()}.lock"), f"the database {self.label}")

    def _disconnect(self) -> None:
        if self._connection is not None:
            self._connection.invalidate()
            self._connection = None

    def _connect_sqlite(self) -> Connection:
        connection = create_engine(self.url, poolclass=NullPool).connect()
        if not self._write:
            connection.exec_driver_sql("PRAGMA query_only=ON")
            return connection
        # With a write-ahead log, readers never block the writer. Only FULL survives a power cut.
        connection.exec_driver_sql("PRAGMA journal_mode=WAL")
        connection.exec_driver_sql("PRAGMA synchronous=FULL")
        connection.exec_driver_sql("PRAGMA busy_timeout=1000")
        connection.exec_driver_sql("BEGIN")  # The driver would commit each step of a migration.
        return connection

    def _connect_postgres(self) -> Connection:
        try:
            engine = create_engine(self.url, poolclass=NullPool, connect_args=_POSTGRES_TIMEOUTS)
        except ImportError:
            raise Failure("PostgreSQL needs floortwin's `postgres` extra. Install it.") from None
        connection = engine.connect()
        if not self._write:
            return connection
        connection.exec_driver_sql("SET synchronous_commit = on; SET lock_timeout = '5s'")
        try_lock = f"SELECT pg_try_advisory_lock({_POSTGRES_LOCK})"
        has_lock = connection.exec_driver_sql(try_lock).scalar()
        if not has_lock:
            connection.invalidate()
            raise StoreError(f"Another floortwin daemon is already using {self.label}.")
        return connection

    def _check_format(self) -> None:
        """Refuse a format that is not known. A writer migrates, and a reader notes the format."""
        revision = MigrationContext.configure(self.connection).get_current_revision()
        if revision is not None and revision not in FORMATS:
            raise StoreError(f"{self.label} was written by a newer floortwin. Upgrade to open it.")
        if self._write:
            config = Config(attributes={"connection": self.connection})
            config.set_main_option("script_location", "adapters.store:migrations")
            command.upgrade(config, FORMATS[-1])
        elif revision is None:
            raise StoreError(f"{self.label} is not a floortwin database.")
        else:
            self.format = revision
