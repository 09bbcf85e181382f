"""The dispatch rules and replan methods by name. The first of each kind is the default."""

from collections.abc import Collection

from planners.dispatch.following import Follow
from planners.dispatch.published import Ajw, FirstSuitable
from planners.dispatch.queues import KEYS, QueueRule
from planners.dispatch.quota import Quota
from planners.tables.rule import DecisionTables
from twin.decisions import Dispatcher
from twin.errors import bad_input, suggest
from twin.plant import Plant
from twin.queued.model import Control

CARRIED_RULES = ("lookahead", "quota", "ajw", "fsjs")
CARRIED_METHODS = ("repair", "mpp", "ipp", "ga")
QUEUE_RULES = (*KEYS, "tables")
QUEUED_METHODS = ("repair", "agents", "right-shift")
PUBLISHED = ("ajw", "fsjs")
COMPILED = ("quota", "ajw", "fsjs")
FOLLOW, BY_RANK = "schedule", "rank"


def chosen(name: str, known: Collection[str], where: str) -> str:
    if name.casefold() not in known:
        remedy = suggest(name, known, f"Choose from {', '.join(known)}")
        raise bad_input(where, f"{name!r} is not known for this kind of plant", remedy)
    return name.casefold()


def rule_for(plant: Plant, rule: str | None = None) -> str:
    """The rule that was asked for, else that of plant.toml, else the default."""
    known = (FOLLOW, BY_RANK, *QUEUE_RULES) if plant.queued else CARRIED_RULES
    where = "--dispatch" if rule else "plant.toml, dispatch.rule"
    return chosen(rule or plant.settings.dispatch.rule or known[0], known, where)


def method_for(plant: Plant, rule: str, method: str | None = None) -> str:
    """As `rule_for`. The published rules go with the published way of planning."""
    where = "--method" if method else "plant.toml, replan.method"
    usual, known = (
        "mpp" if rule in PUBLISHED else "repair",
        QUEUED_METHODS if plant.queued else CARRIED_METHODS,
    )
    return chosen(method or plant.settings.replan.method or usual, known, where)


def plain(rule: str) -> str:
    """The rule that stands in for this one where there is no time for it."""
    return "quota" if rule == "lookahead" else rule


def dispatcher_for(plant: Plant, rule: str) -> Dispatcher:
    """For a carried plant."""
    if rule == "lookahead":
        from planners.dispatch.lookahead import LookAhead  # Only this rule needs numba.

        return LookAhead(plant)
    return (
        (Ajw if rule == "ajw" else FirstSuitable)(plant.settings.dispatch)
        if rule in PUBLISHED
        else Quota()
    )


def control_for(plant: Plant, rule: str) -> Control:
    """For a queued plant."""
    if rule == "tables":
        return DecisionTables(plant)
    return QueueRule(rule) if rule in KEYS else Follow(by_rank=rule == BY_RANK)
