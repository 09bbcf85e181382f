"""Makespans that no schedule can beat."""

import math

import numpy as np

from planners.compute.records import Array
from planners.queued.problem.model import Problem
from planners.queued.tabu.starts import shortest_minutes

FLOAT_NOISE = 1e-7
"""The minutes by which a difference of two instants may be off."""


def scale_of(problem: Problem) -> tuple[int, bool]:
    """What makes every time a whole number, and whether it truly does."""
    pauses, options = problem.pauses, problem.options
    parts = options["minutes"], options["release"], problem.stations["ready"], problem.goals["due"]
    times = np.concatenate(
        [*parts, problem.setups, problem.travel.ravel(), pauses["start"], pauses["end"]]
    )
    times = times[np.isfinite(times)]
    for scale in (1, 10, 100, 1000):
        if np.allclose(times, np.round(times * scale) / scale, rtol=0, atol=FLOAT_NOISE):
            return scale, True
    return 1000, False


def least_times(problem: Problem) -> tuple[Array, Array]:
    """For each task, the least time before its start and after its end."""
    minutes = shortest_minutes(problem).tolist()
    before = np.minimum.reduceat(problem.options["release"], problem.tasks["first_option"]).tolist()
    after, preds = [0.0] * len(problem), problem.tasks[["first_pred", "end_pred"]].tolist()
    for index, span in enumerate(preds):
        before[index] = max([before[index], *(before[p] + minutes[p] for p in range(*span))])
    for index in reversed(range(len(problem))):
        for pred in range(*preds[index]):
            after[pred] = max(after[pred], minutes[index] + after[index])
    return np.array(before), np.array(after)


def open_minutes(problem: Problem, station: int, start: float, end: float) -> float:
    pauses = problem.pauses_of(station)
    closed = (np.minimum(pauses["end"], end) - np.maximum(pauses["start"], start)).clip(0).sum()
    return max(end - start - float(closed), 0.0)


def least_setups(problem: Problem) -> float:
    """Each product and step needs the cheapest setup into it, but for one on each station."""
    cheapest: dict[object, float] = {}
    into = [
        np.where(np.eye(n, dtype=bool), np.inf, problem.setups[at : at + n * n].reshape(n, n))[
            1:
        ].min(axis=0, initial=np.inf)
        for at, n in problem.stations[["first_setup", "slots"]].tolist()
    ]
    for task, (station, slot) in zip(
        problem.owners.tolist(), problem.options[["station", "slot"]].tolist(), strict=True
    ):
        kind, minutes = problem.works[task].step_key, float(into[station][slot])
        cheapest[kind] = min(cheapest.get(kind, math.inf), minutes if minutes < math.inf else 0.0)
    return math.fsum(sorted(cheapest.values(), reverse=True)[len(problem.stations) :])


def lower_bound(problem: Problem) -> float:
    """The longest chain of steps, and the work that only some set of stations can do."""
    minutes, (before, after) = shortest_minutes(problem), least_times(problem)
    bound, stations = float((before + minutes + after).max()), problem.options["station"].tolist()
    sets: dict[frozenset[int], list[int]] = {}
    for index, (first, end) in enumerate(problem.tasks[["first_option", "end_option"]].tolist()):
        sets.setdefault(frozenset(stations[first:end]), []).append(index)
    every = frozenset(stations)
    for able in [
        every,
        *sorted(sets, key=lambda able: -minutes[sets[able]].sum() / len(able))[:30],
    ]:
        tasks = [index for other, indexes in sets.items() if other <= able for index in indexes]
        work = minutes[tasks].sum() + (
            least_setups(problem) if able is every and problem.setups.any() else 0.0
        )
        start, tail = before[tasks].min(), after[tasks].min()
        end = max(bound - tail, start)
        for _ in range(100):
            if (lacking := work - sum(open_minutes(problem, k, start, end) for k in able)) < 1e-6:
                break
            end += lacking / len(able)
        bound = max(bound, float(end + tail))
    scale, exact = scale_of(problem)
    return math.ceil(bound * scale - 1e-3) / scale if exact else bound
