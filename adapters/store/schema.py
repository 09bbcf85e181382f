"""The database's tables. Any change here needs a migration in `migrations/versions`."""

from sqlalchemy import BigInteger, Double, Integer, LargeBinary, Table, Text
from sqlmodel import Field, SQLModel

SEQUENCE = BigInteger().with_variant(Integer, "sqlite")
"""64 bits in both databases. In SQLite, only a key of type INTEGER is the row's own id."""


class EntryRow(SQLModel, table=True):
    """A stored `journal.Entry`, which describes the columns that are not described here."""

    __tablename__ = "entries"

    seq: int = Field(primary_key=True, sa_type=SEQUENCE, sa_column_kwargs={"autoincrement": False})
    at: float = Field(sa_type=Double, index=True)
    key: str | None = Field(sa_type=Text, index=True, unique=True)
    sender: str = Field(sa_type=Text)
    type: str = Field(sa_type=Text)
    events: str = Field(sa_type=Text)
    """A JSON list of the events, without their schedules."""
    reply: str | None = Field(sa_type=Text)
    digest: str | None = Field(sa_type=Text)
    schedules: bytes | None = Field(sa_type=LargeBinary)
    """The events' schedules, as `schedules.pack` writes them."""


class SnapshotRow(SQLModel, table=True):
    """The state after entry `seq`, as MessagePack."""

    __tablename__ = "snapshots"

    seq: int = Field(primary_key=True, sa_type=SEQUENCE, sa_column_kwargs={"autoincrement": False})
    state: bytes = Field(sa_type=LargeBinary)


class FactRow(SQLModel, table=True):
    """What the database is about: the name of its `plant`, or that plant's `timezone`."""

    __tablename__ = "facts"

    name: str = Field(primary_key=True, sa_type=Text)
    value: str = Field(sa_type=Text)


# Queries go through SQLAlchemy's Core, which inserts about ten times as fast as its ORM.
ENTRIES: Table = SQLModel.metadata.tables[str(EntryRow.__tablename__)]
SNAPSHOTS: Table = SQLModel.metadata.tables[str(SnapshotRow.__tablename__)]
FACTS: Table = SQLModel.metadata.tables[str(FactRow.__tablename__)]
