"""The reply to `plant`: what a screen needs to know of the tables."""

from msgspec import UNSET

from adapters.connections import connections_of
from daemon.context import HandlerContext
from twin.protocol.replies.status import PlantReply, StationPlace
from twin.protocol.requests import Message


def about_plant(context: HandlerContext, _: Message) -> PlantReply:
    """The plant's products, stations, workers and feeds, which change only with a reload."""
    plant = context.plant
    return PlantReply(
        plant=plant.name,
        flow=context.flow.name,
        timezone=plant.settings.timezone,
        tables=plant.settings.tables.model_dump(),
        products=list(plant.products),
        stations={
            name: StationPlace(kind=row.kind, x=row.x, y=row.y)
            for name, row in plant.stations.items()
        },
        workers=list(plant.workers),
        feeds={station: section for section, station, _ in connections_of(plant).feeds},
        groups={name: list(group) for name, group in plant.machine_groups.items()} or UNSET,
        own_routings={order: product for product, order in plant.own_routings} or UNSET,
    )
