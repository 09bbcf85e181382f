"""What a dispatcher is asked, and the form of its answers."""

from collections.abc import Callable, Mapping
from typing import NamedTuple, Protocol

from twin.plant.model import Plant
from twin.protocol.explanations import Candidate, Why
from twin.state.model import PieceJob, State

RUNNERS_UP = 3

Criteria = Mapping[str, float]


def nothing_to_explain() -> Why:
    raise ValueError("nothing was chosen, so there is no `why`; read the `reason`")


class Choice(NamedTuple):
    """An order, job or station, or None and the reason. `why` is only worked out when called."""

    chosen: str | None
    why: Callable[[], Why] = nothing_to_explain
    reason: str = ""


class WorkerDispatcher(Protocol):
    def next_order(self, plant: Plant, state: State, worker: str) -> Choice:
        """The order from which `worker` takes a new piece."""

    def next_station(self, plant: Plant, state: State, job: PieceJob) -> Choice:
        """The station for the job's step. There is always one."""


def explain(
    rule: str, summary: str, chosen: str, options: Mapping[str, Criteria], low: bool
) -> Why:
    """The `why` of a choice by a sum of criteria, of which the `low`est or the highest wins."""

    def entry(name: str) -> Candidate:
        size = sum(map(abs, options[name].values()))
        shares = {
            key: round(part / size, 3) if size else 0.0 for key, part in options[name].items()
        }
        return Candidate(name, round(sum(options[name].values()), 2), shares)

    others = sorted(options, key=lambda name: sum(options[name].values()), reverse=not low)
    runners_up = [entry(name) for name in others if name != chosen][:RUNNERS_UP]
    best = entry(chosen)
    return Why(best.name, best.score, best.shares, rule, summary, runners_up)


def only_choice(rule: str, summary: str, chosen: str) -> Choice:
    """A choice that had no rival."""
    return Choice(chosen, lambda: explain(rule, summary, chosen, {chosen: {rule: 1.0}}, low=False))
