"""Finds the flow of a plant."""

from twin.flows.carried.flow import CarriedFlow
from twin.flows.interface import TwinFlow
from twin.flows.queued.flow import QueuedFlow
from twin.plant.model import Plant
from twin.plant.settings import Settings

_FLOWS: dict[str, TwinFlow] = {flow.name: flow for flow in (CarriedFlow(), QueuedFlow())}


def flow_of(plant: Plant) -> TwinFlow:
    """The flow of a plant. The whole plant is one area, and has one flow."""
    return flow_in(plant.settings)


def flow_in(settings: Settings) -> TwinFlow:
    """The flow that plant.toml names, for tables that have not become a plant yet."""
    return _FLOWS[settings.flow]
