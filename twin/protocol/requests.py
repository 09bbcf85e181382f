"""The messages that workers, stations and supervisors send, and the refusal of anything else.

Several types of message may share a class; `twin.protocol.message_types` says which has which.
"""

from typing import Annotated, Any, Literal

from pydantic import AliasChoices, BaseModel, ConfigDict, Field, ValidationError

from twin.protocol.fields import (
    AnyCase,
    Batch,
    Count,
    Deadline,
    LateWeight,
    Name,
    Priority,
    Quantity,
    StepNumber,
    Text,
    Time,
    Whole,
)

MessageId = str | int

_FAULTS_TOLD = 5
_LONGEST_REFUSAL = 1000


class Refusal(Exception):
    """The sender's error. It has changed nothing."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message


class Message(BaseModel):
    """What every message has. Terminals may add fields of their own, which are passed over."""

    model_config = ConfigDict(frozen=True, strict=True, allow_inf_nan=False)

    id: MessageId = ""
    """Unique for its sender. A message is repeated under the same id until its reply comes."""
    type: str = ""
    at: Time | None = None
    """When it happened, by the sender's clock."""


def parse(request_type: type[Message], fields: dict[str, Any]) -> Message:
    """A message as its class, or a refusal that names its first faults."""
    try:
        return request_type.model_validate(fields)
    except ValidationError as error:
        faults = []
        for fault in error.errors()[:_FAULTS_TOLD]:
            place = ".".join(map(str, fault["loc"]))
            faults.append(f"{place}: {fault['msg']}")
        text = "; ".join(faults).replace("Value error, ", "")
        raise Refusal("invalid", text[:_LONGEST_REFUSAL]) from None


# From workers and stations.


class AtStation(Message):
    """A message that a worker may send on behalf of a station."""

    station: Name | None = None


class SetupEnd(AtStation):
    """A setup is finished."""

    job: Name | None = None
    """Tells which machine of a group is meant, where several are being set up."""


class AboutJob(Message):
    """A message about one piece or sublot."""

    job: Name
    reason: Text | None = None
    batch: Batch = None
    """A heat or serial number, by which `floortwin report` finds the job's order."""


class Report(AboutJob):
    """A job has arrived, is being set up for, has started or is finished."""

    station: Name | None = None
    step: StepNumber | None = None
    """Which step of a carried piece is meant, where the station does several."""
    good: Count | None = None
    """Without it, all pieces that are left and not scrap are good."""
    scrap: Count | None = None


class Pause(AboutJob):
    """Work on a job stops for a time."""

    free: bool = False
    """Whether the job is put aside, so that the worker or station can take another."""


class Scrap(AboutJob):
    """Pieces of a job are scrap; one, unless a quantity is given."""

    quantity: Quantity | None = None


class Rework(AboutJob):
    """A carried piece, or pieces of a sublot, go back to the job's step or to an earlier one."""

    step: StepNumber
    quantity: Quantity = 1


class Quarantine(AboutJob):
    """Pieces of a sublot are set aside, until a supervisor's disposition."""

    quantity: Quantity = 1


class Ready(AboutJob):
    """A job that dries or is away is ready now, or will be at another time than expected."""

    until: Time | None = None
    minutes: Annotated[float, Field(ge=0, le=1e7)] | None = None
    """From now, in place of `until`."""


class Remark(Message):
    """A message that says no more than its type, and perhaps why."""

    reason: Text | None = None


class Down(Remark):
    """A station has an outage."""

    until: Time | None = None
    """When it is expected to be up again."""


# From supervisors.


class Status(Message):
    """Asks for the state of the floor."""

    parts: list[str] | None = None
    """Some of `orders`, `stations`, `workers`, `plan`, `forecast` and `alerts`; by default all."""
    max_age: Annotated[float, Field(ge=0, le=60)] = 0
    """How many seconds old a part may be."""


class Expiring(Message):
    """A supervisor's message, which is not carried out after the real time `expires`."""

    expires: Time | None = None


class Command(Expiring):
    """A supervisor's message, in which a misspelt field must not go unnoticed."""

    model_config = ConfigDict(extra="forbid")


class ReadyCommand(Command, Ready):
    """A supervisor's `ready`."""

    model_config = Command.model_config


class FinishedCommand(Command, Report):
    """A supervisor's `finished`, for a job that is back from a subcontractor."""

    model_config = Command.model_config


class ReworkCommand(Command, Rework):
    """A supervisor's `rework`."""

    model_config = Command.model_config


class QuarantineCommand(Command, Quarantine):
    """A supervisor's `quarantine`."""

    model_config = Command.model_config


class Disposition(Command):
    """Decides what becomes of the pieces that a job or an order has in quarantine."""

    job: Name | None = None
    order: Name | None = None
    outcome: Annotated[Literal["good", "rework", "scrap"] | None, AnyCase] = Field(
        default=None,
        validation_alias=AliasChoices("outcome", "disposition", "decision", "result", "action"),
    )
    quantity: Quantity | None = None
    """By default, all of them."""
    good: Count = 0
    """This count and the next two stand in place of `outcome` and `quantity`."""
    rework: Count = 0
    scrap: Count = 0
    step: StepNumber | None = None
    """For rework; by default the last step that the pieces have been through."""
    reason: Text | None = None


class OrderTerms(BaseModel):
    """What is ordered, and for when."""

    model_config = Command.model_config

    order: Name
    product: Name
    quantity: Quantity
    release: Time | None = None
    """The earliest start."""
    due: Deadline | None = None
    priority: Priority | None = None
    """The higher comes first; by default 0."""
    late_weight: LateWeight | None = None
    """What a minute of its lateness weighs."""


class AddOrder(Command, OrderTerms):
    """Adds one order."""


class ImportOrders(Command):
    """Adds those of many orders that are new."""

    orders: list[OrderTerms]


class AboutOrder(Command):
    """Puts an order on hold, resumes it or cancels it."""

    order: Name
    reason: Text | None = None


class ChangeOrder(AboutOrder):
    """Changes an order's terms. A field that is left out stays; `null` removes a date or weight."""

    quantity: Quantity | None = None
    release: Time | None = None
    due: Deadline | None = None
    priority: Priority | None = None
    late_weight: LateWeight | None = None


class Period(Command):
    """A time without work, from `start` or now, until `end` or for so many `minutes`."""

    start: Time | None = None
    end: Deadline | None = None
    minutes: Annotated[float, Field(gt=0, le=1e7)] | None = None
    reason: Text | None = None
    cancel: bool = False
    """Takes back what was marked for this time."""


class Absence(Period):
    """A worker is away; by default for their running or next shift."""

    worker: Name


class Downtime(Period):
    """A station is stopped; by default until further notice."""

    station: Name
    """The name of a group stands for all its machines."""


class Overtime(Command):
    """Makes a shift end later; by default the running one, one that has just ended, or the next."""

    shift: Name | None = None
    minutes: Annotated[float, Field(ge=0, le=720)]
    """Past its listed end; 0 takes overtime back."""


class Reassign(Command):
    """Gives a carried piece to another worker."""

    job: Name
    worker: Name


class Pin(Command):
    """Fixes a sublot's station and start; by default those that the schedule gives it."""

    job: Name
    station: Name | None = None
    start: Time | None = None
    cancel: bool = False


class SetSchedule(Command):
    """Hands in a schedule for the daemon to follow."""

    operations: list[Annotated[list[str], Field(min_length=2, max_length=2)]]
    """Each is a job and its station. They stand in order of start."""


class Correct(Command):
    """Gives the right counts of an order or a sublot, or the right step of a carried piece."""

    reason: Name
    entry: Quantity | None = None
    """The journal entry that was wrong."""
    order: Name | None = None
    finished: Count | None = None
    scrapped: Count | None = None
    job: Name | None = None
    step: StepNumber | None = None


class Acknowledge(Command):
    """Takes an alert off the list."""

    alert: Text
    """Its `id` in the status."""


class WhatIf(Command):
    """Asks for the forecast with some changes, which are not made."""

    changes: Annotated[list[dict[str, Any]], Field(max_length=50)]
    """Each is a supervisor's message, without an id."""


class History(Command):
    """Searches the journal, from the newest entry back."""

    text: Text = ""
    """What an entry must contain."""
    before: Annotated[int, Field(ge=1, le=2**62), Whole] | None = None
    """Only entries with a lower number."""
    limit: Annotated[int, Field(ge=1, le=500), Whole] = 100
