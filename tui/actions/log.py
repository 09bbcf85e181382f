"""A supervisor acknowledges alerts and corrects entries of the journal."""

from tui.actions.dialogue import REASON, Dialogue
from tui.picture import Picture
from tui.widgets.dialogs import Field


async def acknowledge(dialogue: Dialogue, alert: str) -> None:
    """Take an alert off the list."""
    await dialogue.change("acknowledge", {"alert": alert}, success="Acknowledged.")


async def correct(dialogue: Dialogue, entry: int | None, job: str, order: str) -> None:
    """Correct an order's counts or a job's step.

    `job` and `order` are those that the selected entry names; either may be empty.
    """
    picture = dialogue.picture
    fields = _correction_fields(picture, job, picture.flow.order_of(job) or order)
    given = await dialogue.form(f"Correct entry {entry or ''}", fields)
    if not given or not await dialogue.confirm("Record this correction under your name?"):
        return
    if "step" in given:
        # The form's counts are filled in beforehand, so a step that is given wins over them.
        given = {"job": job, "step": given["step"], "reason": given["reason"]}
    correction = {"entry": entry, **given}
    await dialogue.change("correct", correction, success="The correction is recorded.")


def _correction_fields(picture: Picture, job: str, order: str) -> list[Field]:
    counts = picture.orders.get(order)
    hint = "the order's right count"
    fields = [
        Field("order", "its number", value=order, choices=list(picture.orders), required=True),
        Field("finished", hint, value=counts.finished if counts else "", read=int),
        Field("scrapped", hint, value=counts.scrapped if counts else "", read=int),
    ]
    if job:
        fields.extend(picture.flow.job_corrections)
    fields.append(REASON._replace(required=True))
    return fields
