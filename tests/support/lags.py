"""Adds waits to the steps of a plant that was drawn without any."""

from dataclasses import replace


def with_waits(plant, waits):
    """The same plant, with so many minutes of wait after each (product, step) in `waits`."""

    def waiting(step):
        minutes = waits.get(step.key[:2]) or waits.get(step.key)
        return replace(step, waits=dict.fromkeys(step.stations, minutes)) if minutes else step

    routings = {name: tuple(map(waiting, steps)) for name, steps in plant.routings.items()}
    return replace(plant, routings=routings)
