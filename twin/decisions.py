"""What a dispatcher is asked, and the form of its answers."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, Protocol

from twin.plant import Plant
from twin.state import Job, State

RUNNERS_UP = 3

Why = dict[str, Any]
Criteria = Mapping[str, float]


class Choice(NamedTuple):
    """An order, job or station, or None and the reason. `why` is only worked out when called."""

    chosen: str | None
    why: Callable[[], Why] = dict
    reason: str = ""


class Dispatcher(Protocol):
    def next_order(self, plant: Plant, state: State, worker: str) -> Choice:
        """The order from which `worker` takes a new piece."""

    def next_station(self, plant: Plant, state: State, job: Job) -> Choice:
        """The station for the job's step. There is always one."""


def explain(
    rule: str, summary: str, chosen: str, options: Mapping[str, Criteria], low: bool
) -> Why:
    """The `why` of a choice by a sum of criteria, of which the `low`est or the highest wins."""

    def entry(name: str) -> Why:
        size = sum(map(abs, options[name].values()))
        shares = {
            key: round(part / size, 3) if size else 0.0 for key, part in options[name].items()
        }
        return {"name": name, "score": round(sum(options[name].values()), 2), "shares": shares}

    others = sorted(options, key=lambda name: sum(options[name].values()), reverse=not low)
    runners_up = [entry(name) for name in others if name != chosen][:RUNNERS_UP]
    return {"rule": rule, "summary": summary, **entry(chosen), "runners_up": runners_up}


def plainly(rule: str, summary: str, chosen: str) -> Choice:
    """A choice that had no rival."""
    return Choice(chosen, lambda: explain(rule, summary, chosen, {chosen: {rule: 1.0}}, low=False))
