"""The planners' forecasts and fronts, as replies give them."""

from collections.abc import Sequence

from daemon.context import HandlerContext
from planners.forecast.summary import Forecast
from planners.replan import TradeOff
from twin.protocol.replies.forecasts import ForecastReply, OrderProspect, WhatIfReply
from twin.protocol.replies.schedules import FrontPoint, FrontReply


def forecast_reply(context: HandlerContext, forecast: Forecast) -> ForecastReply:
    """A forecast with its figures rounded, and its times in the plant's time zone."""
    return ForecastReply(
        at=context.rfc3339(forecast.at),
        runs=forecast.runs,
        finished=round(forecast.finished, 1),
        earned_minutes=round(forecast.earned_minutes, 1),
        end=context.rfc3339(forecast.end),
        waiting_percent=round(forecast.waiting_percent, 1),
        bottleneck=forecast.bottleneck,
        utilisation={name: round(percent, 1) for name, percent in forecast.utilisation.items()},
        orders={
            name: OrderProspect(
                finish_p50=context.rfc3339(order.finish_p50),
                finish_p90=context.rfc3339(order.finish_p90),
                on_time=round(order.on_time, 3),
            )
            for name, order in forecast.orders.items()
        },
    )


def what_if_reply(context: HandlerContext, forecasts: tuple[Forecast, Forecast]) -> WhatIfReply:
    """The forecasts without and with the changes of a what-if."""
    before, after = forecasts
    return WhatIfReply(forecast_reply(context, before), forecast_reply(context, after))


def front_reply(front: Sequence[TradeOff]) -> FrontReply:
    """The schedules of a Pareto front, each with its three figures."""
    points = []
    for trade_off in front:
        makespan, total_workload, max_workload = trade_off.objectives
        points.append(FrontPoint(makespan, total_workload, max_workload, trade_off.sequence))
    return FrontReply(points)
