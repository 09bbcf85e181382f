"""The jobs that dry or are away, as `status` shows them with orders and with stations."""

from collections.abc import Callable

from daemon.context import HandlerContext
from twin.floor.waits import Wait
from twin.protocol.replies.status import WaitingJob


def waiting_jobs(
    context: HandlerContext, by: Callable[[Wait], str | None]
) -> dict[str | None, list[WaitingJob]]:
    """The floor's waits under the name that `by` gives each, the soonest first."""
    grouped: dict[str | None, list[WaitingJob]] = {}
    waits = context.flow.waits(context.plant, context.state)
    for wait in sorted(waits, key=lambda wait: wait.until):
        job = WaitingJob(
            job=wait.job,
            step=wait.step,
            state=wait.state,
            pieces=wait.pieces,
            station=wait.station,
            until=context.rfc3339(wait.until),
            overdue=wait.is_overdue(context.state.now),
        )
        grouped.setdefault(by(wait), []).append(job)
    return grouped
