"""Which runs an iteration looks at: those on one critical path, and a few others.

Only a move of a task on a critical path can shorten that path (van Laarhoven, Aarts and Lenstra).
As with Nowicki and Smutnicki, one such path is drawn in each iteration. It leads to the task that
is finished last or, where orders are late, mostly to one of those.
"""

from planners.compute.compiled import draw, draw_below, inlined, signed, spliced
from planners.queued.problem.model import NO_DUE_DATE, DueDate
from planners.queued.problem.precedence import lag_between
from planners.queued.tabu.graph import is_outside, set_target
from planners.queued.tabu.layout import (
    NONE,
    TOGETHER,
    Graph,
    Node,
    Search,
    closing_node,
    is_task,
)
from planners.queued.tabu.neighbourhood import offer_all, offer_other_resources
from planners.queued.tabu.runs import run_of, whole_run
from twin.times import NEVER, TOLERANCE

MOST_TASKS = 60
"""On a longer path, about so many tasks are drawn."""
LATE_PATH_CHANCE = 0.8
"""How often the path leads to a late due date, if there is one."""


@inlined
def _draw_last_task(graph: Graph) -> int:
    """One of the tasks that are finished at the makespan, each with the same chance."""
    search: Search = graph.search[0]
    # Without lags, only the last task of a resource can be one.
    candidate_count = len(graph.order) if search.has_lags else len(graph.resources)
    found = 0
    ties = 0
    for number in range(candidate_count):
        task = number
        if not search.has_lags:
            task = signed(graph.nodes[closing_node(graph, number)].before)
        node: Node = graph.nodes[task]
        if is_task(graph, task) and node.end + node.lag >= search.makespan - TOLERANCE:
            ties += 1
            if draw(search) * ties < 1:
                found = task
    return found


@inlined
def _draw_late_due_date(graph: Graph) -> int:
    """One of the due dates that are missed, with a chance by its weight; else NO_DUE_DATE."""
    found = NO_DUE_DATE
    total_weight = 0.0
    for index in range(NO_DUE_DATE + 1, len(graph.due_dates)):
        due: DueDate = graph.due_dates[index]
        if due.finish > due.time + TOLERANCE:
            total_weight += due.weight
            if draw(graph.search[0]) * total_weight < due.weight:
                found = index
    return found


@spliced
def _set_deadlines(graph: Graph, late: int) -> None:
    """Work out the tails for an iteration that tries to help the due date `late`, if any.

    No order may become late, or later. But half of the time, those that weigh no more than the
    late one have no deadline, so that it can pass them.
    """
    search: Search = graph.search[0]
    may_pass = late != NO_DUE_DATE and draw(search) < 0.5
    for index in range(NO_DUE_DATE + 1, len(graph.due_dates)):
        due: DueDate = graph.due_dates[index]
        if may_pass and index != late and due.weight <= graph.due_dates[late].weight:
            due.deadline = NEVER
        else:
            due.deadline = max(due.time, due.finish)
    # Tardiness comes first, so the makespan must not stand in the way of a late order.
    set_target(graph, search.makespan if late == NO_DUE_DATE else 2 * search.makespan)


@spliced
def _draw_path_end(graph: Graph) -> int:
    """The task that this iteration's path leads to. With due dates, the tails are set for it."""
    found = _draw_last_task(graph)
    if len(graph.due_dates) == 1:
        return found
    late = NO_DUE_DATE
    if draw(graph.search[0]) < LATE_PATH_CHANCE:
        late = _draw_late_due_date(graph)
    _set_deadlines(graph, late)
    if late != NO_DUE_DATE:
        for task in range(len(graph.order)):
            node: Node = graph.nodes[task]
            if node.due_date == late and node.end + node.lag >= graph.due_dates[late].finish:
                found = task
    return found


@inlined
def _critical_predecessor(graph: Graph, node: Node) -> int:
    """The task whose end decides when this one starts, or NONE. Chance decides a tie."""
    free = graph.nodes[node.before].local_end + node.setup
    found = NONE
    if is_task(graph, node.before) and free >= node.local_ready - TOLERANCE:
        found = signed(node.before)
        if free > node.local_ready + TOLERANCE or draw(graph.search[0]) < 0.5:
            return found
    if node.local_ready < free - TOLERANCE:
        return found
    latest = node.release
    for index in range(node.first_predecessor, node.end_predecessor):
        arc = graph.arcs[index]
        predecessor: Node = graph.nodes[arc.task]
        lag = lag_between(graph.travel, predecessor.lag, predecessor.resource, node.resource)
        if predecessor.end + lag >= latest:
            found = signed(arc.task)
            latest = predecessor.end + lag
    return found


@spliced
def offer_path_moves(graph: Graph) -> None:
    """Draw a critical path, and offer the moves of its runs, block by block."""
    search: Search = graph.search[0]
    path = graph.scratch  # From its end back to its start.
    length = 0
    task = _draw_path_end(graph)
    while task != NONE:
        path[length] = task
        length += 1
        task = _critical_predecessor(graph, graph.nodes[task])

    chance = MOST_TASKS / length
    last_offered = NONE
    low = 0
    while low < length:
        high = low
        while high + 1 < length and graph.nodes[path[high]].before == path[high + 1]:
            high += 1
        block_first = signed(path[high])
        block_last = signed(path[low])
        for place in range(low, high + 1):
            task = signed(path[place])
            first, last = whole_run(graph, task)
            is_new = first != NONE and first != last_offered
            if is_new and (first != last or draw(search) < chance):
                offer_all(graph, first, last, block_first, block_last, NONE)
            last_offered = first

            # At a subcontractor, a part of a run could not be put back where it was.
            resource = graph.nodes[task].resource
            may_split = search.sublot_rule != TOGETHER and not is_outside(graph, resource)
            if first != last and may_split and draw(search) < chance / 2:
                # Split the run: move the task with those before it, alone, or with those after it.
                how = draw(search)
                part_first = first if how < 0.3 else task
                part_last = last if how > 0.7 else task
                offer_all(graph, part_first, part_last, block_first, block_last, NONE)
        low = high + 1


@spliced
def offer_side_moves(graph: Graph) -> None:
    """Offer moves that save work, for runs drawn from anywhere.

    They cannot shorten the critical path, but they make room for moves that do.
    """
    search: Search = graph.search[0]
    for _ in range(search.side_moves):
        first, last = whole_run(graph, draw_below(search, len(graph.order)))
        if first != NONE:
            run = run_of(graph, first, last)
            offer_other_resources(graph, run, search.makespan - search.target, NONE)
