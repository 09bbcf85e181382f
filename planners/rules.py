"""The dispatch rules and replan methods by name. The first of each kind is the default."""

from planners.carried.rules import CARRIED_METHODS, CARRIED_RULES, PUBLISHED
from planners.queued.rules import BY_RANK, FOLLOW, QUEUE_RULES, QUEUED_METHODS
from twin.errors import checked_name
from twin.plant.model import Plant


def rule_for(plant: Plant, rule: str | None = None) -> str:
    """The rule that was asked for, else that of plant.toml, else the default."""
    known = (FOLLOW, BY_RANK, *QUEUE_RULES) if plant.queued else CARRIED_RULES
    where = "--dispatch" if rule else "plant.toml, dispatch.rule"
    return checked_name(rule or plant.settings.dispatch.rule or known[0], known, where)


def method_for(plant: Plant, rule: str, method: str | None = None) -> str:
    """As `rule_for`. The published rules go with the published way of planning."""
    where = "--method" if method else "plant.toml, replan.method"
    usual, known = (
        "mpp" if rule in PUBLISHED else "repair",
        QUEUED_METHODS if plant.queued else CARRIED_METHODS,
    )
    return checked_name(method or plant.settings.replan.method or usual, known, where)


def fallback_rule(rule: str) -> str:
    """The rule that stands in for this one where there is no time for it."""
    return "quota" if rule == "lookahead" else rule
