"""What the daemon publishes without being asked: notices to one sender, and alerts to all."""

from typing import Self

from msgspec import UNSET, Struct, UnsetType
from msgspec.structs import asdict

from twin.protocol.explanations import Why
from twin.protocol.replies.sublots import Post


class RedirectNotice(Struct, tag="redirect"):
    """Take the piece to another station."""

    reason: str
    job: str
    step: int
    station: str
    why: Why


class WithdrawnNotice(Struct, tag="withdrawn"):
    """The job is taken away."""

    job: str
    reason: str


class AssignedNotice(Struct, tag="assigned"):
    """A supervisor has made this piece the worker's next job."""

    job: str
    reason: str


class CorrectedNotice(Struct, tag="corrected"):
    """A correction has changed the current job."""

    job: str
    step: int | UnsetType = UNSET
    """For a piece: the step that it is at."""
    quantity: int | UnsetType = UNSET
    """For a sublot: its pieces that are left."""


class CountedNotice(Struct, tag="counted"):
    """The machine's counter has finished the job's step."""

    job: str
    done: bool
    """Whether the piece is through its last step, or the sublot has no pieces left."""


class ClockedOutNotice(Struct, tag="clocked_out"):
    """A supervisor has clocked the worker out."""

    reason: str


class PostNotice(Post, tag="post"):
    """The worker has other stations to tend."""

    @classmethod
    def of(cls, post: Post) -> Self:
        """The notice that tells of `post`."""
        return cls(**asdict(post))


Notice = (
    RedirectNotice
    | WithdrawnNotice
    | AssignedNotice
    | CorrectedNotice
    | CountedNotice
    | ClockedOutNotice
    | PostNotice
)
"""Sent once, on the `out` topic of a worker or station. The tag is its `type`."""


class PublishedAlert(Struct):
    """A new alert, on the topic `alerts`."""

    code: str
    subject: str
    """The order, job, station or worker that it is about; empty for the whole plant."""
    message: str
