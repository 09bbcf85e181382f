"""From the reply to `my_work` to the one thing that a worker should do next.

Any terminal can be built on this. It asks `my_work`, shows the `Instruction`, sends the
instruction's message when the worker confirms it, shows `twin.protocol.feedback`, and asks again.
"""

from collections.abc import Sequence

from msgspec import UNSET, Struct, UnsetType

from twin.protocol.replies.base import Timestamp
from twin.protocol.replies.pieces import PieceTask, PieceWorkReply
from twin.protocol.replies.sublots import PostWorkReply, StationWorkReply, SublotTask
from twin.protocol.wire import JsonObject, read_reply
from twin.text import short_time

Work = PieceWorkReply | PostWorkReply | StationWorkReply
"""A reply to `my_work`."""
Task = PieceTask | SublotTask


class WorkerMessage(Struct, frozen=True, kw_only=True):
    """A message from a worker's terminal. It gets its `id` and `at` when it is sent."""

    id: str | UnsetType = UNSET
    at: Timestamp | UnsetType = UNSET
    type: str
    job: str | UnsetType = UNSET
    station: str | UnsetType | None = UNSET
    reason: str | UnsetType = UNSET
    quantity: int | UnsetType = UNSET


class Instruction(Struct, frozen=True, kw_only=True):
    """What a terminal tells a worker, such as "Go to" "A", and how they say that it is done."""

    command: str = ""
    target: str
    """A station, a product or one word. It is shown large."""
    details: str
    how: str = ""
    """The routing's instructions for the step: a text or a link."""
    confirmation: str = ""
    """The words on the key that the worker presses, such as "I am there"; empty if none."""
    message: WorkerMessage | None = None
    """What that key sends."""


_CLOCK_IN = Instruction(
    target="Hello",
    details="You are not clocked in",
    confirmation="Clock in",
    message=WorkerMessage(type="clock_in"),
)
_GET_A_JOB = Instruction(
    target="Ready",
    details="Your hands are free",
    confirmation="Get the next job",
    message=WorkerMessage(type="next_job"),
)


def read_work(reply: JsonObject) -> Work:
    """The reply to `my_work` as its type. Raises Refusal if it is one."""
    work = read_reply(reply, PieceWorkReply, PostWorkReply, StationWorkReply)
    assert isinstance(work, Work)
    return work


def next_instruction(work: Work, task_number: int = 0) -> Instruction:
    """What the worker should do about one of their tasks, counted from 0, or if they have none."""
    if not work.tasks and not work.present:
        return _CLOCK_IN
    if work.tasks and work.tasks[task_number].paused:
        return _while_paused(work.tasks[task_number])
    if isinstance(work, PieceWorkReply):
        return _for_piece(work.tasks[task_number]) if work.tasks else _GET_A_JOB
    if work.tasks:
        return _for_sublot(work.tasks[task_number], work.mates)
    reason = "no station needs you just now" if work.reason is UNSET else work.reason
    return Instruction(target="Wait", details=reason)


def _while_paused(task: Task) -> Instruction:
    message = WorkerMessage(type="resumed", job=task.job)
    return Instruction(target="Paused", details=task.job, confirmation="Go on", message=message)


def _at_station(
    task: Task, details: str, *, command: str, confirmation: str, report: str
) -> Instruction:
    """An instruction at the task's station, whose key sends a message of the type `report`."""
    return Instruction(
        command=command,
        target=task.station or "",
        details=details,
        how=task.instructions or "",
        confirmation=confirmation,
        message=WorkerMessage(type=report, job=task.job, station=task.station),
    )


def _for_piece(piece: PieceTask) -> Instruction:
    step = f"{piece.step} of {piece.steps}"
    if piece.position:
        step = f"{piece.step} ({piece.position} of {piece.steps})"
    details = f"{piece.product} · {piece.job} · step {step}"
    if piece.operation:
        details += f" · {piece.operation}"
    if piece.fetch_from:
        details += f" · it lies at {piece.fetch_from}"
    if piece.outside and piece.phase in ("walking", "waiting"):
        return _at_station(
            piece, details, command="Send to", confirmation="It is sent", report="started"
        )
    if piece.phase == "held":
        return Instruction(
            command="Take",
            target=piece.product,
            details=details,
            confirmation="I have it; where to?",
            message=WorkerMessage(type="next_station", job=piece.job),
        )
    if piece.phase == "walking":
        return _at_station(
            piece, details, command="Go to", confirmation="I am there", report="arrived"
        )
    if piece.phase == "waiting":
        return _at_station(
            piece,
            details,
            command="Wait your turn at",
            confirmation="I am starting",
            report="started",
        )
    return _at_station(
        piece, details, command="Work at", confirmation="The step is finished", report="finished"
    )


def _for_sublot(task: SublotTask, mates: Sequence[str]) -> Instruction:
    details = f"{task.quantity} × {task.product} · {task.job}"
    if task.operation:
        details += f" · {task.operation}"
    if mates and task.task in ("setup", "tend"):
        details += f" · with {', '.join(mates)}"
    if task.task == "receive":
        details += f" · expected {short_time(task.until or None)}"
        confirmation = f"All {task.quantity} are back"
        return _at_station(
            task, details, command="Away at", confirmation=confirmation, report="finished"
        )
    if task.phase not in ("open", "assigned"):
        command = "Unload" if task.task == "unload" else "Tend"
        confirmation = f"All {task.quantity} are finished"
        return _at_station(
            task, details, command=command, confirmation=confirmation, report="finished"
        )
    if task.setup_minutes:
        details += f" · setup {task.setup_minutes:.0f} min"
    if task.phase == "assigned":
        return _for_sublot_given(task, details)
    return _for_sublot_not_given(task, details)


def _for_sublot_given(task: SublotTask, details: str) -> Instruction:
    if task.task == "send":
        return _at_station(
            task, details, command="Send to", confirmation="It is sent", report="started"
        )
    without_setup = "Start" if task.task == "start" else "Load"
    command = "Set up" if task.setup_minutes else without_setup
    return _at_station(
        task, details, command=command, confirmation="It is running", report="started"
    )


def _for_sublot_not_given(task: SublotTask, details: str) -> Instruction:
    """The station can ask for the sublot once its pieces are there, and set up until then."""
    if task.here or not task.setup_minutes:
        command = "Go to" if task.here else "Wait for pieces at"
        is_to_send = task.here and task.task == "send"
        return Instruction(
            command="Pack for" if is_to_send else command,
            target=task.station,
            details=details,
            how=task.instructions or "",
            confirmation="I have the pieces" if is_to_send else "I am there",
            message=WorkerMessage(type="next_job", station=task.station),
        )
    if task.setting_up:
        return _at_station(
            task,
            details,
            command="Set up",
            confirmation="The setup is done",
            report="setup_finished",
        )
    return _at_station(
        task, details, command="Set up", confirmation="I am setting up", report="setup_started"
    )


def task_to_show(tasks: Sequence[Task], shown_before: Task | None) -> int:
    """The number of the task to show: stay at the same station, unless its work has run out."""
    if shown_before is None:
        return 0
    at_station = [
        number for number, task in enumerate(tasks) if task.station == shown_before.station
    ]
    # A subcontractor has several jobs at once.
    same_job = [number for number in at_station if tasks[number].job == shown_before.job]
    if not at_station:
        return 0
    number = (same_job or at_station)[0]
    has_run_out = shown_before.here and not tasks[number].here
    return 0 if has_run_out else number


def is_given(task: Task) -> bool:
    """Whether the worker or station has the job, so that it can be paused or scrapped."""
    return task.phase != "open"


def was_taken_back(tasks: Sequence[Task], shown_before: Task) -> bool:
    """Whether a sublot that its station was given, and had not started, is no longer there."""
    if shown_before.phase != "assigned":
        return False
    given = {(task.job, task.station) for task in tasks if is_given(task)}
    return (shown_before.job, shown_before.station) not in given
