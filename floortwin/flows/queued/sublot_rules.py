"""A plant under another sublot rule than that of its plant.toml."""

from dataclasses import replace

from planners.queued.problem.model import SUBLOT_RULES
from twin.errors import checked_name
from twin.plant.model import Plant


def with_sublot_rule(plant: Plant, rule: str) -> Plant:
    """Return a copy of the plant with this sublot rule. An unknown rule is bad input."""
    known_rule = checked_name(rule, SUBLOT_RULES, "--sublots")
    return replace(plant, settings=plant.settings.model_copy(update={"sublots": known_rule}))
