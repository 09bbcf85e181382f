"""The choices of dispatchers, and their explanations."""

from collections.abc import Callable, Mapping
from typing import NamedTuple, Protocol

from twin.plant.model import Plant
from twin.protocol.explanations import Candidate, Why
from twin.state.model import PieceJob, State

RUNNERS_UP = 3
"""How many of the candidates that were not chosen an explanation lists."""

Criteria = Mapping[str, float]
"""What each criterion, by name, adds to a candidate's score."""


def nothing_to_explain() -> Why:
    """Stands in for the `why` of a choice in which nothing was chosen."""
    raise ValueError("nothing was chosen, so there is no `why`; read the `reason`")


class Choice(NamedTuple):
    """A dispatcher's answer."""

    chosen: str | None
    """The order, job or station; None if there is nothing to choose."""
    why: Callable[[], Why] = nothing_to_explain
    """Explains the choice. A simulation never asks, so it is worked out only when it is called."""
    reason: str = ""
    """Why nothing was chosen."""


class WorkerDispatcher(Protocol):
    """Chooses the next piece of a worker, and the next station of a piece."""

    def next_order(self, plant: Plant, state: State, worker: str) -> Choice:
        """The order from which `worker` takes a new piece."""

    def next_station(self, plant: Plant, state: State, job: PieceJob) -> Choice:
        """The station for the job's step. There is always one."""


def explain(
    rule: str, summary: str, chosen: str, options: Mapping[str, Criteria], low: bool
) -> Why:
    """Explain a choice among `options`, each of which scores the sum of its criteria.

    With `low` the lowest score is the best, and otherwise the highest.
    """
    ranked = sorted(options, key=lambda name: sum(options[name].values()), reverse=not low)
    others = [name for name in ranked if name != chosen]
    best = _candidate(chosen, options[chosen])
    return Why(
        name=best.name,
        score=best.score,
        shares=best.shares,
        rule=rule,
        summary=summary,
        runners_up=[_candidate(name, options[name]) for name in others[:RUNNERS_UP]],
    )


def only_choice(rule: str, summary: str, chosen: str) -> Choice:
    """A choice for which there was no other candidate."""
    return Choice(chosen, lambda: explain(rule, summary, chosen, {chosen: {rule: 1.0}}, low=False))


def _candidate(name: str, criteria: Criteria) -> Candidate:
    """A candidate with its score, and each criterion's share of their absolute sum."""
    total = sum(abs(part) for part in criteria.values())
    if total:
        shares = {criterion: round(part / total, 3) for criterion, part in criteria.items()}
    else:
        shares = dict.fromkeys(criteria, 0.0)
    return Candidate(name, round(sum(criteria.values()), 2), shares)
