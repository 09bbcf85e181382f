"""Builds a plant from its tables, once they are found to have no problems."""

from twin.errors import InputError
from twin.plant.building import plant_from
from twin.plant.model import Plant
from twin.plant.settings import Settings
from twin.plant.tables import Tables
from twin.validation.problems import find_problems


def build_plant(settings: Settings, tables: Tables) -> Plant:
    """The plant, or an InputError that lists everything wrong with it."""
    if problems := find_problems(settings, tables):
        raise InputError(*problems)
    return plant_from(settings, tables)
