"""A supervisor marks workers absent and stations down, and gives a job to another worker."""

from tui.actions.dialogue import REASON, Dialogue
from tui.widgets.dialogs import Field


async def mark_absent_or_back(dialogue: Dialogue, worker: str) -> None:
    """Take back a worker's absence, or else ask for how long they are absent."""
    if dialogue.picture.workers[worker].state == "absent":
        back = {"worker": worker, "cancel": True}
        await dialogue.change("absence", back, success=f"{worker} is expected again.")
        return
    minutes = Field("minutes", "how long; blank for the whole shift", read=float)
    period = await dialogue.form(f"Mark {worker} absent from now", [minutes, REASON])
    if period is not None:
        fields = {"worker": worker, **period}
        await dialogue.change("absence", fields, success=f"{worker} is marked absent.")


async def mark_down_or_up(dialogue: Dialogue, station: str) -> None:
    """Bring up a station that is down, or else ask for how long it is down."""
    if dialogue.picture.stations[station].state == "down":
        question = f"Is {station} up again? Downtime that was marked for it is dropped."
        if await dialogue.confirm(question):
            up = {"station": station, "cancel": True}
            await dialogue.change("downtime", up, success=f"{station} is up.")
        return
    minutes = Field("minutes", "how long; blank until further notice", read=float)
    period = await dialogue.form(f"Mark {station} down from now", [minutes, REASON])
    if period is not None:
        fields = {"station": station, **period}
        await dialogue.change("downtime", fields, success=f"{station} is marked down.")


async def reassign(dialogue: Dialogue, selected_worker: str | None) -> None:
    """Give a job to a worker who is present. The form suggests the selected worker's job."""
    workers = dialogue.picture.workers
    selected = workers.get(selected_worker or "")
    job = selected.job if selected else None
    present = [name for name, worker in workers.items() if worker.present]
    fields = [
        Field("worker", "who is to take it", choices=present, required=True),
        Field("job", "its id", value=job or "", required=True),
    ]
    given = await dialogue.form("Give a job to another worker", fields)
    if given:
        success = f"{given['job']} goes to {given['worker']}."
        await dialogue.change("reassign", given, success=success)
