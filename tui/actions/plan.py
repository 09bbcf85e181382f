"""A supervisor asks for a replan, pins sublots, and chooses a schedule from a front."""

from tui.actions.dialogue import SEARCH_SECONDS, Dialogue
from tui.widgets.dialogs import Field
from tui.widgets.table import Row
from twin.protocol.replies.schedules import FrontPoint, FrontReply
from twin.text import duration

_FRONT_HEADINGS = ("point", "makespan", "all work", "fullest station")


async def replan(dialogue: Dialogue) -> None:
    """Have the daemon plan again now."""
    await dialogue.change("replan", success="The replan has begun.")


async def pin_or_unpin(dialogue: Dialogue, job: str, station: str) -> None:
    """Take out a sublot's pin, or else pin it. The form suggests the `station` that it is on."""
    picture = dialogue.picture
    if job in picture.pins:
        await dialogue.change("pin", {"job": job, "cancel": True}, success=f"{job} may move again.")
        return
    where = Field(
        "station", "an able station", value=station, choices=list(picture.stations), required=True
    )
    given = await dialogue.form(f"Pin {job}", [where])
    if given:
        await dialogue.change("pin", {"job": job, **given}, success=f"{job} is pinned.")


async def choose_from_front(dialogue: Dialogue) -> None:
    """Search for trade-offs, and hand in the one that the supervisor chooses."""
    dialogue.tell_progress("Searching for trade-offs…")
    reply = await dialogue.ask(FrontReply, "front", seconds=SEARCH_SECONDS)
    if reply is None:
        return
    points = {str(number): point for number, point in enumerate(reply.front, 1)}
    rows = {number: _front_row(int(number), point) for number, point in points.items()}
    chosen = await dialogue.choose("Trade-offs", _FRONT_HEADINGS, rows)
    if chosen and await dialogue.confirm(f"Replace the schedule with point {chosen}?"):
        fields = {"operations": points[chosen].operations}
        await dialogue.change("set_schedule", fields, success="It is the master schedule now.")


def _front_row(number: int, point: FrontPoint) -> Row:
    return (
        number,
        duration(point.makespan),
        duration(point.total_workload),
        duration(point.max_workload),
    )
