"""The workforce's time: cut into periods for the decoder, and summed up for a bound."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from planners.compute.records import Array, zeros_of
from planners.queued.problem.calendars import Calendar
from planners.queued.problem.workforce import Workforce
from twin.flows.queued.tending import CELL_SIZE, TEAM_SIZE
from twin.times import DAY, gaps

RUN_OUT = 21 * DAY
"""How long unattended machines are followed after the last shift."""


@dataclass
class Period:
    """A span in which nobody comes or goes."""

    start: float
    end: float
    staffed_before: float
    """The minutes before it in which anyone is at work."""


class Periods(NamedTuple):
    """All the periods, and who is at work in each."""

    periods: Array
    days: Array
    """By period and worker: the day that the worker's shift counts for, or 0 if not at work."""
    team_ends: Array
    """By period and team: the end of the team's shift, if that begins with the period; else 0."""


def periods_of(workforce: Workforce) -> Periods:
    """If nobody comes there is one period of no length, since the decoder needs at least one."""
    edges = set[float]()
    if (
        not workforce.crew_sizes.all()
    ):  # Some work goes on before the first shift and after the last.
        last_end = max((duty.end for duty in workforce.duties), default=0.0)
        edges.update((0.0, last_end + RUN_OUT))
    for duty in workforce.duties:
        for spans in (duty.breaks, *duty.presence.values()):
            edges.update(max(edge, 0.0) for span in spans for edge in span)
    starts, ends = np.array(list(pairwise(sorted(edges))) or [(0.0, 0.0)]).T

    days = np.zeros((len(starts), workforce.worker_count), int)
    team_ends = np.zeros((len(starts), len(workforce.teams)))
    for duty in workforce.duties:
        team_ends[np.searchsorted(starts, duty.start), duty.teams] = duty.end
        for worker, presence in duty.presence.items():
            for arrival, departure in presence:
                for at_work in gaps(duty.breaks, arrival, departure):
                    first, end = np.searchsorted(starts, at_work)
                    days[first:end, worker] = duty.day

    staffed = np.where(days.any(axis=1), ends - starts, 0.0)
    periods = zeros_of(Period, len(starts))
    periods["start"] = starts
    periods["end"] = ends
    periods["staffed_before"] = staffed.cumsum() - staffed
    return Periods(periods, days, team_ends)


def _most_tending(workforce: Workforce, breaks: list[Calendar], until: float) -> float:
    """The most minutes of tending before `until`, if every pair and team could be used."""
    at_work = np.zeros((workforce.worker_count, workforce.day_count))
    for duty, calendar in zip(workforce.duties, breaks, strict=True):
        for worker, presence in duty.presence.items():
            at_work[worker, duty.day] += sum(
                calendar.open_minutes(start, min(end, until)) for start, end in presence
            )

    in_a_team = set(workforce.teams.ravel().tolist()) if len(workforce.cells) else set()
    paired_rate = 2.0 if len(workforce.pairs) else 0.0
    total = 0.0
    for worker, days in enumerate(at_work.tolist()):
        plain_rate = CELL_SIZE / TEAM_SIZE if worker in in_a_team else 1.0
        # The best total so far if the last day was a plain one, and if it was on a pair.
        after_plain = after_paired = 0.0
        for minutes in days:
            best = max(after_plain, after_paired)
            after_paired = after_plain + paired_rate * minutes
            after_plain = best + plain_rate * minutes
        total += max(after_plain, after_paired)
    return total


def labour_bound(workforce: Workforce, work: float) -> float:
    """A moment before which the workforce cannot have tended `work` minutes, by bisection."""
    breaks = [Calendar.closed_in(duty.breaks) for duty in workforce.duties]
    low = 0.0
    high = max((duty.end for duty in workforce.duties), default=0.0)
    for _ in range(24):
        middle = (low + high) / 2
        if _most_tending(workforce, breaks, middle) < work:
            low = middle
        else:
            high = middle
    return low
