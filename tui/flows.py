"""How the supervisor's screen differs between a carried plant and a queued one."""

from typing import NamedTuple

from tui.widgets.dialogs import Field
from twin.protocol.replies.base import FlowName


class FlowView(NamedTuple):
    """All that the pages need to know about a plant's flow."""

    has_schedule: bool
    """Whether the daemon has a schedule to fetch."""
    plan_widget: str
    """The id of the widget that shows the plan."""
    moved_things: str
    """What a replan moves."""
    always_fetched: frozenset[str]
    """Slow parts of the status that are kept fresh whichever page is open."""
    missing_actions: frozenset[str]
    """Actions of the pages that such a plant does not have."""
    order_separator: str
    """What follows the order's number in a job's name."""
    job_corrections: tuple[Field, ...]
    """What the form for a correction also asks if the entry is about a job."""

    def order_of(self, job: str) -> str:
        """The number of the order that a job belongs to."""
        return job.rpartition(self.order_separator)[0]


CARRIED = FlowView(
    has_schedule=False,
    plan_widget="quantities",
    moved_things="pieces",
    always_fetched=frozenset(),
    missing_actions=frozenset({"pin", "front", "moves"}),
    order_separator=".",
    job_corrections=(Field("step", "or the step that this job is really at", read=int),),
)
QUEUED = FlowView(
    has_schedule=True,
    plan_widget="schedule",
    moved_things="operations",
    always_fetched=frozenset({"orders"}),
    missing_actions=frozenset({"reassign"}),
    order_separator="/",
    job_corrections=(),
)
FLOW_VIEWS: dict[FlowName, FlowView] = {"carried": CARRIED, "queued": QUEUED}
