"""Prints simulations and the daemon's forecasts for people, both in the same form."""

from datetime import datetime, timedelta
from typing import NamedTuple

from floortwin.console.output import print_table, say
from twin.protocol.replies.forecasts import ForecastReply, WhatIfReply
from twin.results.simulations import SimulationResult
from twin.text import cell_text, duration, short_time

BEYOND_THE_RUNS = "not in sight"


class _OrderCells(NamedTuple):
    """An order's forecast as text."""

    finish_p50: str
    finish_p90: str
    on_time: str


def print_simulation(result: SimulationResult) -> None:
    """Print the totals and each order's finish, and beside them those without a what-if change."""
    runs = f"{result.runs} runs" if result.runs > 1 else "one run"
    say(f"Dispatch {result.dispatch}, plan {result.plan}, {runs}, scatter {result.scatter:.0%}.")
    say(_totals("Simulated", result))
    if result.before:
        say(_totals("Without the change", result.before))

    makespan = duration(result.makespan)
    if result.unfinished:
        say(
            f"The last planned piece is finished after {makespan};"
            f" {result.unfinished:,g} pieces are not in the plan."
        )
    else:
        say(f"The last piece is finished after {makespan}.")
    without_change = _simulated_orders(result.before) if result.before else None
    _print_orders(_simulated_orders(result), without_change)


def print_forecast(forecast: ForecastReply, before: ForecastReply | None = None) -> None:
    """Print the daemon's forecast, and beside it the one `before` a change."""
    say(_totals(f"Still to come, in {forecast.runs} simulated runs", forecast))
    if before:
        say(_totals("Without the change", before))
    without_change = _forecast_orders(before) if before else None
    _print_orders(_forecast_orders(forecast), without_change)


def print_what_if(reply: WhatIfReply) -> None:
    """Print the daemon's forecasts with and without a change."""
    print_forecast(reply.after, reply.before)


def _totals(title: str, totals: SimulationResult | ForecastReply) -> str:
    text = (
        f"{title}: {totals.finished:,g} pieces finished,"
        f" {totals.earned_minutes:,.0f} earned minutes, {totals.waiting_percent:.1f} % waiting"
    )
    if station := totals.bottleneck:
        text += f"; {station} is the busiest at {totals.utilisation[station]:.0f} %"
    return f"{text}."


def _simulated_orders(result: SimulationResult) -> dict[str, _OrderCells]:
    start = datetime.fromisoformat(result.start)

    def finish(minutes: float | None) -> str:
        if minutes is None:
            return BEYOND_THE_RUNS
        return cell_text(start + timedelta(minutes=minutes))

    return {
        name: _OrderCells(
            finish(order.finish_p50), finish(order.finish_p90), f"{order.on_time:.0%}"
        )
        for name, order in result.orders.items()
    }


def _forecast_orders(forecast: ForecastReply) -> dict[str, _OrderCells]:
    return {
        name: _OrderCells(
            finish_p50=short_time(order.finish_p50) or BEYOND_THE_RUNS,
            finish_p90=short_time(order.finish_p90) or BEYOND_THE_RUNS,
            on_time=f"{order.on_time:.0%}",
        )
        for name, order in forecast.orders.items()
    }


def _print_orders(
    orders: dict[str, _OrderCells], without_change: dict[str, _OrderCells] | None
) -> None:
    headings = ["order", "finish P50", "finish P90", "on time"]
    if without_change is None:
        print_table(headings, [(name, *cells) for name, cells in orders.items()])
        return
    headings += ["P50 without", "P90 without", "on time without"]
    added_by_change = (None, None, None)
    rows = [
        (name, *cells, *without_change.get(name, added_by_change)) for name, cells in orders.items()
    ]
    print_table(headings, rows)
