"""The dispatch rules and replan methods by name."""

from collections.abc import Collection

from planners.dispatch.published import Ajw, FirstSuitable
from planners.dispatch.quota import Quota
from twin.decisions import Dispatcher
from twin.errors import bad_input, suggest
from twin.plant import Plant

CARRIED_RULES = ("lookahead", "quota", "ajw", "fsjs")
CARRIED_METHODS = ("repair", "mpp", "ipp", "ga")
PUBLISHED = ("ajw", "fsjs")
COMPILED = ("quota", "ajw", "fsjs")


def chosen(name: str, known: Collection[str], where: str) -> str:
    if name not in known:
        remedy = suggest(name, known, f"Choose from {', '.join(known)}")
        raise bad_input(where, f"{name!r} is not known for this kind of plant", remedy)
    return name


def rule_for(plant: Plant, rule: str | None = None) -> str:
    """The rule that was asked for, else that of plant.toml, else the default."""
    where = "--dispatch" if rule else "plant.toml, dispatch.rule"
    return chosen(rule or plant.settings.dispatch.rule or CARRIED_RULES[0], CARRIED_RULES, where)


def method_for(plant: Plant, rule: str, method: str | None = None) -> str:
    """As `rule_for`. The published rules go with the published way of planning."""
    where = "--method" if method else "plant.toml, replan.method"
    usual = "mpp" if rule in PUBLISHED else "repair"
    return chosen(method or plant.settings.replan.method or usual, CARRIED_METHODS, where)


def plain(rule: str) -> str:
    """The rule that stands in for this one where there is no time for it."""
    return "quota" if rule == "lookahead" else rule


def dispatcher_for(plant: Plant, rule: str) -> Dispatcher:
    if rule == "lookahead":
        from planners.dispatch.lookahead import LookAhead  # Only this rule needs numba.

        return LookAhead(plant)
    if rule == "quota":
        return Quota()
    return (Ajw if rule == "ajw" else FirstSuitable)(plant.settings.dispatch)
