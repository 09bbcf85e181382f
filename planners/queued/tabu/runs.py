"""Runs: what a move takes as one, and where it may go.

A run is one task, or sublots of one group that are neighbours on their resource. Moving them one by
one would pay a setup for each, so the search would rarely get a whole step to another place.

A move must not close a cycle. The tests for that are those of Balas and Vazacopoulos, and of
Dauzère-Pérès and Paulli. They use heads and tails alone. If a task waited for one of the run's
successors, it would start after that successor ends, in the earliest schedule and in the latest.
So one that starts earlier in either does not, and the run may go behind it. The same holds the
other way round. The tests may rule out a harmless move, but never allow a harmful one.
"""

from typing import NamedTuple

from planners.compute.compiled import inlined, signed
from planners.queued.problem.calendars import to_local
from planners.queued.problem.precedence import earliest_start
from planners.queued.tabu.graph import latest_end
from planners.queued.tabu.layout import NONE, TOGETHER, Graph, Node
from twin.times import NEVER, TOLERANCE

MARGIN = 10 * TOLERANCE
"""Keeps rounding from passing a test for a cycle."""


class Run(NamedTuple):
    """The tasks from `first` to `last` on their resource."""

    first: int
    last: int
    size: int
    lot: int
    group: int
    duration: float
    successor_end: float
    """The least `end` among its successors."""
    successor_late_end: float
    predecessor_start: float
    """The greatest `start` among its predecessors."""
    predecessor_late_start: float


class Shape(NamedTuple):
    """How a run behaves on some resource, whenever it is begun there. All times are local.

    Begun at `t`, it ends at `max(t + duration, earliest_end)`. Its successors are then late for
    the target by `max(t + push, least_overrun)`.
    """

    duration: float
    earliest_end: float
    push: float
    least_overrun: float


@inlined
def run_of(graph: Graph, first: int, last: int) -> Run:
    nodes = graph.nodes
    size = 0
    duration = 0.0
    successor_end = successor_late_end = NEVER
    predecessor_start = predecessor_late_start = -NEVER
    task = signed(first)
    while task != nodes[last].after:
        node: Node = nodes[task]
        for index in range(node.first_successor, node.end_successor):
            successor: Node = nodes[graph.arcs[index].task]
            successor_end = min(successor_end, successor.end)
            successor_late_end = min(successor_late_end, successor.late_end)
        for index in range(node.first_predecessor, node.end_predecessor):
            predecessor: Node = nodes[graph.arcs[index].task]
            predecessor_start = max(predecessor_start, predecessor.start)
            predecessor_late_start = max(predecessor_late_start, predecessor.late_start)
        size += 1
        duration += node.duration
        task = signed(node.after)
    return Run(
        first=signed(first),
        last=signed(last),
        size=size,
        lot=signed(nodes[first].lot),
        group=signed(nodes[first].group),
        duration=duration,
        successor_end=successor_end - MARGIN,
        successor_late_end=successor_late_end - MARGIN,
        predecessor_start=predecessor_start + MARGIN,
        predecessor_late_start=predecessor_late_start + MARGIN,
    )


@inlined
def whole_run(graph: Graph, task: int) -> tuple[int, int]:
    """The first and last task of the longest run around this one; NONE twice if it cannot move."""
    nodes = graph.nodes
    own: Node = nodes[task]
    if own.fixed or own.pinned:
        return NONE, NONE
    # Where sublots run back to back, one that cannot move holds the others too.
    is_joined = graph.search[0].sublot_rule == TOGETHER

    first = signed(task)
    while nodes[nodes[first].before].group == own.group:
        neighbour: Node = nodes[nodes[first].before]
        if neighbour.fixed or neighbour.pinned:
            if is_joined:
                return NONE, NONE
            break
        first = signed(nodes[first].before)

    last = signed(task)
    while nodes[nodes[last].after].group == own.group:
        if nodes[nodes[last].after].pinned:
            if is_joined:
                return NONE, NONE
            break
        last = signed(nodes[last].after)
    return first, last


@inlined
def _leads_to_run(graph: Graph, run: Run, first_arc: int, end_arc: int) -> bool:
    """Whether one of these arcs has the run at its other end.

    For a run of several tasks any task of its group counts, which is quick and errs on the safe
    side.
    """
    for index in range(first_arc, end_arc):
        other = graph.arcs[index].task
        if other == run.first or (run.size > 1 and graph.nodes[other].group == run.group):
            return True
    return False


@inlined
def may_go_behind(graph: Graph, run: Run, node: Node) -> bool:
    """Whether the task surely does not wait for the run."""
    if node.lot == run.lot and _leads_to_run(
        graph, run, node.first_predecessor, node.end_predecessor
    ):
        return False
    return node.start < run.successor_end or node.late_start < run.successor_late_end


@inlined
def may_go_before(graph: Graph, run: Run, node: Node) -> bool:
    """Whether the run surely does not wait for the task, and the task is not fixed."""
    if node.fixed:
        return False
    if node.lot == run.lot and _leads_to_run(graph, run, node.first_successor, node.end_successor):
        return False
    return node.end > run.predecessor_start or node.late_end > run.predecessor_late_start


@inlined
def may_go_between(graph: Graph, before: Node, after: Node) -> bool:
    """Whether the sublot rule lets other work come between two neighbours."""
    return bool(graph.search[0].sublot_rule != TOGETHER or before.group != after.group)


@inlined
def shape_of(graph: Graph, run: Run, choice: int) -> Shape:
    """The run's shape when each of its tasks has its mode number `choice`."""
    duration = 0.0
    earliest_end = push = least_overrun = -NEVER
    task = run.first
    for _ in range(run.size):
        node: Node = graph.nodes[task]
        mode = graph.modes[node.first_mode + choice]
        ready = node.local_ready
        limit = node.local_limit
        if mode.resource != node.resource:
            ready = earliest_start(
                graph.arcs, graph.travel, graph.nodes, node, mode.resource, mode.release
            )
            limit = latest_end(graph, node, mode.resource, mode.lag)
            if graph.search[0].has_pauses:
                first = graph.resources[mode.resource].first_pause
                ready, hint = to_local(graph.pauses, first, first, ready)
                limit, _ = to_local(graph.pauses, first, hint, limit)
        duration += mode.duration
        earliest_end = max(earliest_end, ready) + mode.duration
        push = max(push, duration - limit)
        least_overrun = max(least_overrun, earliest_end - limit)
        task = signed(node.after)
    return Shape(duration, earliest_end, push, least_overrun)


@inlined
def overrun_of(shape: Shape, begin: float, must_end: float) -> float:
    """By how much the target is missed through a run that is put into a gap of its resource.

    The gap opens at `begin`, and what follows on the resource needs the run to end by `must_end`.
    """
    end = max(begin + shape.duration, shape.earliest_end)
    return max(end - must_end, begin + shape.push, shape.least_overrun)
