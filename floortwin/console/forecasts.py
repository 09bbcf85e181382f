"""Simulations and forecasts, told to people."""

from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any

from floortwin.console.output import Result, say, table
from twin.text import duration, short_time


def _orders(result: Result, before: Result | None, when: Callable[[Any], str | None]) -> None:
    def cells(forecast: Result, name: str) -> tuple[object, ...]:
        if (order := forecast["orders"].get(name)) is None:
            return None, None, None
        times = (when(order[key]) or "not in sight" for key in ("finish_p50", "finish_p90"))
        return *times, f"{order['on_time']:.0%}"

    headings: tuple[str, ...] = ("order", "finish P50", "finish P90", "on time")
    rows = [
        (name, *cells(result, name), *(cells(before, name) if before else ()))
        for name in result["orders"]
    ]
    table(headings + (("P50 without", "P90 without", "on time without") if before else ()), rows)


def _totals(title: str, result: Result) -> str:
    busiest = result["bottleneck"]
    return (
        f"{title}: {result['finished']:,g} pieces finished, {result['earned_minutes']:,.0f} earned "
        f"minutes, {result['waiting_percent']:.1f} % waiting"
        + (
            f"; {busiest} is the busiest at {result['utilisation'][busiest]:.0f} %."
            if busiest
            else "."
        )
    )


def tell_simulation(result: Result) -> None:
    def when(minutes: float | None) -> str | None:
        return None if minutes is None else short_time(str(start + timedelta(minutes=minutes)))

    start, before = datetime.fromisoformat(result["start"]), result.get("before")
    runs = f"{result['runs']} runs" if result["runs"] > 1 else "one run"
    say(
        f"Dispatch {result['dispatch']}, plan {result['plan']}, {runs}, scatter"
        f" {result['scatter']:.0%}."
    )
    say(_totals("Simulated", result), *([_totals("Without the change", before)] if before else []))
    if result["unfinished"]:
        say(
            f"The last planned piece is finished after {duration(result['makespan'])};"
            f" {result['unfinished']:,g} pieces are not in the plan."
        )
    else:
        say(f"The last piece is finished after {duration(result['makespan'])}.")
    _orders(result, before, when)


def tell_forecast(reply: Result) -> None:
    result, before = reply.get("after", reply), reply.get("before")
    say(_totals(f"Still to come, in {result['runs']} simulated runs", result))
    say(*([_totals("Without the change", before)] if before else []))
    _orders(result, before, short_time)
