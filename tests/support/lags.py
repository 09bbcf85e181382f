"""A plant whose steps are followed by a wait, which no table can ask for."""

from dataclasses import fields

from twin.plant.model import Plant


def with_waits(plant, waits):
    """The same plant, with so many more minutes of lag after each step in `waits`."""

    class WaitingPlant(Plant):
        def lag(self, step, origin=None, destination=None):
            return waits.get(step, 0.0) + super().lag(step, origin, destination)

    given = [field.name for field in fields(plant) if field.init]
    return WaitingPlant(**{name: getattr(plant, name) for name in given})
