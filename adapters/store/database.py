"""A connection to the database: durable, up to date and, for a writer, the only one."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from sqlalchemy import URL, Connection, NullPool, create_engine, make_url
from sqlalchemy.exc import ArgumentError, SQLAlchemyError

from adapters.locks import lock
from twin.errors import Failure, bad_input

FORMATS = ("1", "2")
"""The revisions in `migrations/versions`, oldest first."""

_POSTGRES_LOCK = 0x666C6F6F72
_POSTGRES_PATIENCE = {"connect_timeout": 5, "tcp_user_timeout": 10_000}


class StoreError(Failure):
    """The database cannot be read or written."""


def parse_url(text: str) -> URL:
    """A database URL; a plain path is an SQLite file."""
    remedy = "Give a file name, sqlite:///FILE or postgresql://USER@HOST/NAME"
    try:
        url = make_url(text) if "://" in text else URL.create("sqlite", database=text)
    except (ArgumentError, ValueError):
        raise bad_input("--db", "this is not a database URL", remedy) from None
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() != "sqlite" or url.database in (None, "", ":memory:"):
        raise bad_input("--db", f"{url.render_as_string()} cannot keep a journal", remedy)
    return url.set(drivername="sqlite")


class Database:
    """A writer migrates it to the newest `format`. A reader takes it as it is."""

    def __init__(self, url: str, write: bool) -> None:
        self.url, self._write = parse_url(url), write
        self.path = Path(self.url.database or "") if self.url.drivername == "sqlite" else None
        self.label = str(self.path or self.url.set(query={}).render_as_string())
        self.format = FORMATS[-1]
        self._lock: int | None = None
        self._connection: Connection | None = None
        self._files: list[tuple[str, int]] = []
        try:
            with self.errors():
                if write and self.path:
                    self.path.parent.mkdir(parents=True, exist_ok=True)
                    real = self.path.resolve()
                    self._lock = lock(Path(f"{real}.lock"), f"the database {self.label}")
                self.connect(create=write)
        except BaseException:
            self.close()
            raise

    @property
    def connection(self) -> Connection:
        if self._connection is None:
            raise StoreError(f"The database {self.label} is not connected.")
        return self._connection

    @contextmanager
    def errors(self) -> Iterator[None]:
        """Turn whatever the drivers raise into a StoreError, and give up the connection."""
        try:
            yield
        except (SQLAlchemyError, OSError) as error:
            self._disconnect()
            cause = str(getattr(error, "orig", None) or error).strip().splitlines()[0]
            raise StoreError(f"The database {self.label} cannot be used: {cause}") from None

    def connect(self, create: bool = False) -> None:
        self._disconnect()
        if self.path and not create and not self.path.exists():
            raise StoreError(f"The database {self.label} does not exist.")
        with self.errors():
            self._connection = self._sqlite() if self.path else self._postgres()
            self._migrate()
            self.connection.commit()
            files = (self.path, Path(f"{self.path.resolve()}-wal")) if self.path else ()
            self._files = [(str(each), each.stat().st_ino) for each in files if each.exists()]

    def check_files(self) -> None:
        """SQLite would go on writing into a file that has been deleted or replaced."""
        if any(os.stat(name).st_ino != inode for name, inode in self._files):
            raise OSError("its file has been replaced")

    def close(self) -> None:
        self._disconnect()
        if self._lock is not None:
            os.close(self._lock)
            self._lock = None

    def _disconnect(self) -> None:
        if self._connection is not None:
            self._connection.invalidate()
            self._connection = None

    def _sqlite(self) -> Connection:
        connection = create_engine(self.url, poolclass=NullPool).connect()
        if self._write:
            connection.exec_driver_sql("PRAGMA journal_mode=WAL")
            connection.exec_driver_sql("PRAGMA synchronous=FULL")
            connection.exec_driver_sql("PRAGMA busy_timeout=1000")
            connection.exec_driver_sql("BEGIN")  # The driver would commit each step of a migration.
        else:
            connection.exec_driver_sql("PRAGMA query_only=ON")
        return connection

    def _postgres(self) -> Connection:
        try:
            engine = create_engine(self.url, poolclass=NullPool, connect_args=_POSTGRES_PATIENCE)
        except ImportError:
            raise Failure("PostgreSQL needs floortwin's `postgres` extra. Install it.") from None
        connection = engine.connect()
        if self._write:
            connection.exec_driver_sql("SET synchronous_commit = on; SET lock_timeout = '5s'")
            ask = f"SELECT pg_try_advisory_lock({_POSTGRES_LOCK})"
            if not connection.exec_driver_sql(ask).scalar():
                connection.invalidate()
                raise StoreError(f"Another floortwin daemon is already using {self.label}.")
        return connection

    def _migrate(self) -> None:
        found = MigrationContext.configure(self.connection).get_current_revision()
        if found is not None and found not in FORMATS:
            raise StoreError(f"{self.label} was written by a newer floortwin. Upgrade to open it.")
        if self._write:
            config = Config(attributes={"connection": self.connection})
            config.set_main_option("script_location", "adapters.store:migrations")
            command.upgrade(config, FORMATS[-1])
        elif found is None:
            raise StoreError(f"{self.label} is not a floortwin database.")
        else:
            self.format = found
