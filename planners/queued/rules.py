"""The dispatch rules and the replan methods of a queued plant, by name."""

from planners.queued.dispatch.following import FollowSchedule
from planners.queued.dispatch.queues import KEYS, QueueRule
from planners.queued.dispatch.tables import DecisionTables
from twin.flows.queued.dispatcher import StationDispatcher
from twin.plant.model import Plant

FOLLOW = "schedule"
"""Each station keeps to its sequence in the schedule."""
BY_RANK = "rank"
"""Each station takes, of the jobs that are ready for it, the first in the schedule."""
TABLES = "tables"
"""Each station goes by its row of the decisions table."""

SCHEDULE_RULES = (FOLLOW, BY_RANK)
QUEUE_RULES = (*KEYS, TABLES)
"""The rules that choose from a station's queue, and need no schedule."""
QUEUED_RULES = (*SCHEDULE_RULES, *QUEUE_RULES)
"""The first is the default."""

QUEUED_METHODS = ("repair", "agents", "right-shift")
"""The first is the default."""


def station_dispatcher_for(plant: Plant, rule: str) -> StationDispatcher:
    """The dispatcher that applies a rule."""
    if rule == TABLES:
        return DecisionTables(plant)
    if rule in KEYS:
        return QueueRule(rule)
    return FollowSchedule(by_rank=rule == BY_RANK)
