"""Which dispatch rule and which replan method a plant runs with."""

from planners.carried.rules import plain_rule
from planners.flows import planner_for
from twin.errors import checked_name
from twin.plant.model import Plant


def rule_for(plant: Plant, rule: str | None = None) -> str:
    """The dispatch rule that was asked for, else that of plant.toml, else the flow's default.

    Raises an InputError if the plant's flow has no such rule.
    """
    known = planner_for(plant).rules
    source = "--dispatch" if rule else "plant.toml, dispatch.rule"
    return checked_name(rule or plant.settings.dispatch.rule or known[0], known, source)


def method_for(plant: Plant, rule: str, method: str | None = None) -> str:
    """The replan method that was asked for, else that of plant.toml, else the rule's default.

    Raises an InputError if the plant's flow has no such method.
    """
    planner = planner_for(plant)
    source = "--method" if method else "plant.toml, replan.method"
    name = method or plant.settings.replan.method or planner.default_method(rule)
    return checked_name(name, planner.methods, source)


def fallback_rule(rule: str) -> str:
    """The rule that stands in for `rule` where there is no time for it.

    Only the look-ahead of carried plants needs one. Any other rule stands for itself.
    """
    return plain_rule(rule)
