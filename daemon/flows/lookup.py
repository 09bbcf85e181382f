"""The one place where the daemon asks which flow a plant has."""

from daemon.context import HandlerContext
from daemon.flow_interface import DaemonFlow
from daemon.flows.carried.flow import CARRIED
from daemon.flows.queued.flow import QUEUED
from twin.plant.model import Plant

FLOWS = {flow.name: flow for flow in (CARRIED, QUEUED)}


def flow_of(plant: Plant) -> DaemonFlow[HandlerContext]:
    """The daemon's code for the plant's flow."""
    return FLOWS[plant.settings.flow]
