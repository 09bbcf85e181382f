"""The tables. Any change here needs a migration in `migrations/versions`."""

from sqlalchemy import BigInteger, Double, Integer, LargeBinary, Text
from sqlmodel import Field, SQLModel

SEQUENCE = BigInteger().with_variant(Integer, "sqlite")


class EntryRow(SQLModel, table=True):
    """One message with its events and reply, or events that time or a machine brought."""

    __tablename__ = "entries"

    seq: int = Field(primary_key=True, sa_type=SEQUENCE, sa_column_kwargs={"autoincrement": False})
    at: float = Field(sa_type=Double, index=True)
    key: str | None = Field(sa_type=Text, index=True, unique=True)
    sender: str = Field(sa_type=Text)
    type: str = Field(sa_type=Text)
    events: str = Field(sa_type=Text)
    reply: str | None = Field(sa_type=Text)
    digest: str | None = Field(sa_type=Text)
    schedules: bytes | None = Field(sa_type=LargeBinary)


class SnapshotRow(SQLModel, table=True):
    """The state after entry `seq`."""

    __tablename__ = "snapshots"

    seq: int = Field(primary_key=True, sa_type=SEQUENCE, sa_column_kwargs={"autoincrement": False})
    state: bytes = Field(sa_type=LargeBinary)


class FactRow(SQLModel, table=True):
    """What the database is about, such as the name of its plant."""

    __tablename__ = "facts"

    name: str = Field(primary_key=True, sa_type=Text)
    value: str = Field(sa_type=Text)
