"""The constraints among the tasks of one resource: no overlap, and setups between neighbours."""

from itertools import pairwise, permutations
from typing import NamedTuple

from ortools.sat.python import cp_model

from planners.queued.cpsat.variables import HORIZON_WITH_DUE_DATES, Expression, Window
from twin.times import NEVER


class _Visit(NamedTuple):
    """A unit of tasks that may run on the resource, by this mode of its first task."""

    unit: list[int]
    mode: int


class _Edges(NamedTuple):
    """The resource's last node before the window, and its first node behind it."""

    before: int
    behind: int


class _Stop(NamedTuple):
    """A node of the circuit: where the resource enters it, and where it leaves."""

    first: int
    local_start: Expression
    first_family: int
    last: int
    local_end: Expression
    last_family: int


def add_sequences(window: Window) -> None:
    """Each resource runs one unit at a time, between what it has before the window and behind."""
    problem = window.problem
    visits: list[list[_Visit]] = [[] for _ in problem.resources]
    for unit in window.units():
        for first, second in pairwise(unit):
            window.model.add(window.times[second].local_start >= window.times[first].local_end)
        for mode in window.modes_of(unit[0]):
            visits[window.resource_of(mode)].append(_Visit(unit, mode))

    order = window.solution.order.tolist()
    resource_of = problem.modes["resource"][window.solution.modes].tolist()
    last_before = {resource_of[task]: task for task in order[: window.low]}
    first_behind = {resource_of[task]: task for task in reversed(order[window.high :])}
    for resource, own in enumerate(visits):
        if problem.is_outside[resource]:
            continue
        opening = len(problem) + resource
        closing = opening + len(problem.resources)
        edges = _Edges(last_before.get(resource, opening), first_behind.get(resource, closing))
        window.model.add_no_overlap([_interval(window, visit, edges) for visit in own])
        if own and problem.setups.exist:
            _add_setups(window, resource, own, edges)


def _latest_start(window: Window, behind: int) -> Expression:
    """When the node behind the window must start, on its local clock."""
    must_start = window.node(behind).local_late_start
    if must_start == NEVER:
        return window.horizon * HORIZON_WITH_DUE_DATES
    return window.scaled(must_start) + window.overrun


def _interval(window: Window, visit: _Visit, edges: _Edges) -> cp_model.IntervalVar:
    model = window.model
    start = window.times[visit.unit[0]].local_start
    end = window.times[visit.unit[-1]].local_end
    chosen = window.chosen[visit.mode]
    model.add(start >= window.scaled(window.node(edges.before).local_end)).only_enforce_if(chosen)
    model.add(end <= _latest_start(window, edges.behind)).only_enforce_if(chosen)

    size: Expression = window.duration_of(visit.mode)
    if len(visit.unit) > 1:  # The resource may have to wait for pieces between the sublots.
        first = window.node(visit.unit[0])
        last = window.node(visit.unit[-1])
        size = window.new_time(last.local_end - first.local_end + first.duration)
    return model.new_optional_interval_var(start, size, end, chosen, "")


def _add_setups(window: Window, resource: int, visits: list[_Visit], edges: _Edges) -> None:
    """The resource's sequence is a circuit, and each of its arcs leaves room for a setup.

    Stop 0 is all that lies outside the window. The circuit leaves it at the node before the window,
    and comes back to it at the node behind. A visit that is not chosen is a loop.
    """
    model = window.model
    before = window.node(edges.before)
    behind = window.node(edges.behind)
    outside = _Stop(
        first=edges.behind,
        local_start=_latest_start(window, edges.behind),
        first_family=int(behind.family),
        last=edges.before,
        local_end=window.scaled(before.local_end),
        last_family=int(before.family),
    )
    stops = [outside]
    for unit, mode in visits:
        family = window.problem.mode_rows[mode].family
        start = window.times[unit[0]].local_start
        end = window.times[unit[-1]].local_end
        stops.append(_Stop(unit[0], start, family, unit[-1], end, family))

    last_nodes = [window.node(stop.last) for stop in stops]
    present_next = [int(node.after) if node.resource == resource else None for node in last_nodes]
    arcs: list[cp_model.ArcT] = []
    for tail, head in [*permutations(range(len(stops)), 2), (0, 0)]:
        origin = stops[tail]
        target = stops[head]
        is_used = window.new_flag(present_next[tail] == target.first)
        arcs.append((tail, head, is_used))
        if tail != head or behind.local_late_start < NEVER:
            setup = window.problem.setup(resource, origin.last_family, target.first_family)
            ready = origin.local_end + window.scaled(setup)
            model.add(target.local_start >= ready).only_enforce_if(is_used)
    for number, visit in enumerate(visits, 1):
        arcs.append((number, number, ~window.chosen[visit.mode]))
    model.add_circuit(arcs)
