"""The dispatch rules and replan methods of a queued plant. The first of each is the default."""

from planners.queued.dispatch.following import FollowSchedule
from planners.queued.dispatch.queues import KEYS, QueueRule
from planners.queued.dispatch.tables import DecisionTables
from twin.flows.queued.simulation import StationDispatcher
from twin.plant.model import Plant

QUEUE_RULES = (*KEYS, "tables")


QUEUED_METHODS = ("repair", "agents", "right-shift")


FOLLOW, BY_RANK = "schedule", "rank"


def station_dispatcher_for(plant: Plant, rule: str) -> StationDispatcher:
    """For a queued plant."""
    if rule == "tables":
        return DecisionTables(plant)
    return QueueRule(rule) if rule in KEYS else FollowSchedule(by_rank=rule == BY_RANK)
