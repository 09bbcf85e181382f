"""A solution as a disjunctive graph (Roy and Sussmann), with its heads, tails and cost.

A task waits for its predecessors in its lot, and for the task before it on its resource. Each
resource's sequence is a linked list. One pass through the tasks in topological order gives every
task's earliest times, its head. One pass backward gives its latest times, its tail. A task whose
head and tail meet is critical.

With calendars, a tail cannot be a length of time. So it is the latest start by which a target for
the makespan, and a deadline for each due date, are still met.

A move changes only a stretch of the topological order. Heads before that stretch stay as they are,
and so do tails behind it.
"""

from planners.compute.compiled import inlined, inner, signed
from planners.compute.records import Array
from planners.queued.problem.calendars import (
    AS_END,
    AS_START,
    next_open,
    pause_after,
    to_local,
    to_real,
    work_end,
)
from planners.queued.problem.model import NO_DUE_DATE, TARDINESS_PRICE, DueDate
from planners.queued.problem.precedence import earliest_start, lag_between
from planners.queued.problem.resources import UNLIMITED
from planners.queued.problem.setups import setup_time
from planners.queued.tabu.layout import (
    Graph,
    Node,
    Search,
    closing_node,
    is_task,
    opening_node,
)
from twin.times import TOLERANCE


@inlined
def setup_between(graph: Graph, resource: int, before: int, after: int) -> float:
    """The minutes that a resource needs to change from one family to another."""
    if not graph.search[0].has_setups:
        return 0.0
    row = graph.resources[resource]
    return setup_time(graph.setup_squares, graph.setup_rules, row, before, after)


@inlined
def latest_end(graph: Graph, node: Node, resource: int, lag: float) -> float:
    """When the task must end on `resource`, for the target, its deadline and its successors."""
    end: float = graph.search[0].target
    if node.due_date != NO_DUE_DATE:
        end = min(end, graph.due_dates[node.due_date].deadline)
    end -= lag
    for index in range(node.first_successor, node.end_successor):
        successor = graph.nodes[graph.arcs[index].task]
        way = lag_between(graph.travel, lag, resource, successor.resource)
        end = min(end, successor.late_start - way)
    return end


@inlined
def is_outside(graph: Graph, resource: int) -> bool:
    return bool(graph.search[0].has_outside and graph.resources[resource].capacity == UNLIMITED)


@inner
def _begin_unattended(graph: Graph, node: Node, ready: float) -> float:
    """The local time at which a task begins, if its setup and its start need someone at work.

    The tails and the estimates of moves leave this wait out. The cost has it.
    """
    pauses = graph.pauses
    first = graph.resources[node.resource].first_pause
    staffed = graph.resources[node.resource].first_staffed_pause
    before: Node = graph.nodes[node.before]
    free, _ = to_real(pauses, first, node.pause_hint, before.local_end, AS_END)
    node.staffed_pause_hint = hint = pause_after(pauses, staffed, node.staffed_pause_hint, free)
    start = max(ready, work_end(pauses, staffed, hint, free, node.setup))

    follows_on = before.group == node.group
    if not is_task(graph, node.before):
        follows_on = graph.modes[node.mode].follows_on
    if not follows_on:
        start = next_open(pauses, staffed, hint, start)
    begin, _ = to_local(pauses, first, node.pause_hint, start)
    return begin


@inner
def compute_heads(graph: Graph, first_rank: int) -> None:
    """Work out the earliest times of the tasks from this rank on."""
    nodes = graph.nodes
    pauses = graph.pauses
    has_pauses = graph.search[0].has_pauses
    for rank in range(max(first_rank, 0), len(graph.order)):
        node: Node = nodes[graph.order[rank]]
        ready = earliest_start(graph.arcs, graph.travel, nodes, node, node.resource, node.release)
        free = nodes[node.before].local_end + node.setup
        if has_pauses:
            first = graph.resources[node.resource].first_pause
            node.local_ready, hint = to_local(pauses, first, node.pause_hint, ready)
            begin = max(node.local_ready, free)
            if graph.resources[node.resource].is_unattended:
                begin = max(begin, _begin_unattended(graph, node, ready))
            node.local_end = begin + node.duration
            node.start, node.pause_hint = to_real(pauses, first, hint, begin, AS_START)
            end, _ = to_real(pauses, first, node.pause_hint, node.local_end, AS_END)
            node.end = max(end, node.start)  # A task of no length can lie on the edge of a pause.
        else:
            node.local_ready = ready
            node.start = max(ready, free)
            node.local_end = node.end = node.start + node.duration


@inner
def compute_tails(graph: Graph, last_rank: int) -> None:
    """Work out the latest times of the tasks up to this rank."""
    nodes = graph.nodes
    pauses = graph.pauses
    has_pauses = graph.search[0].has_pauses
    for rank in range(last_rank, -1, -1):
        node: Node = nodes[graph.order[rank]]
        limit = latest_end(graph, node, node.resource, node.lag)
        following: Node = nodes[node.after]
        needed = following.local_late_start - following.setup
        if has_pauses:
            first = graph.resources[node.resource].first_pause
            node.local_limit, hint = to_local(pauses, first, node.late_pause_hint, limit)
            end = min(node.local_limit, needed)
            node.local_late_start = end - node.duration
            node.late_end, node.late_pause_hint = to_real(pauses, first, hint, end, AS_END)
            start, _ = to_real(pauses, first, node.late_pause_hint, node.local_late_start, AS_START)
            node.late_start = min(start, node.late_end)
        else:
            node.local_limit = limit
            node.late_end = min(limit, needed)
            node.local_late_start = node.late_start = node.late_end - node.duration


@inner
def set_target(graph: Graph, makespan: float) -> None:
    """Work out all tails against this makespan, and the deadlines as they stand."""
    graph.search[0].target = makespan
    compute_tails(graph, len(graph.order) - 1)


@inlined
def last_end_on(graph: Graph, resource: int) -> float:
    """When the resource's last task ends; 0 if it has none."""
    last = graph.nodes[closing_node(graph, resource)].before
    return float(graph.nodes[last].end)


@inlined
def largest_load(graph: Graph) -> float:
    largest = 0.0
    for resource in range(len(graph.loads)):
        largest = max(largest, graph.loads[resource])
    return largest


@inlined
def _weighted_tardiness(graph: Graph) -> float:
    """Also notes in each due date when its tasks are finished."""
    due_dates = graph.due_dates
    for index in range(len(due_dates)):
        due_dates[index].finish = 0.0
    for index in range(len(graph.order)):
        node: Node = graph.nodes[index]
        due: DueDate = due_dates[node.due_date]
        due.finish = max(due.finish, node.end + node.lag)
    tardiness = 0.0
    for index in range(NO_DUE_DATE + 1, len(due_dates)):
        due = due_dates[index]
        tardiness += due.weight * max(due.finish - due.time - TOLERANCE, 0.0)
    return tardiness


@inner
def evaluate(graph: Graph) -> float:
    """Work out the objectives from the heads, and give the cost.

    The cost is the makespan and the price of tardiness. A repair adds a price for each task that
    has changed its resource, and a search for a front adds prices for workload. Else those are 0.
    """
    search: Search = graph.search[0]
    search.makespan = 0.0
    search.workload = 0.0
    overload = 0.0
    for resource in range(len(graph.resources)):
        search.makespan = max(search.makespan, last_end_on(graph, resource))
        search.workload += graph.loads[resource]
        overload += max(graph.loads[resource] - search.load_cap, 0.0)
    if search.has_lags:
        for index in range(len(graph.order)):
            node: Node = graph.nodes[index]
            search.makespan = max(search.makespan, node.end + node.lag)
    search.tardiness = _weighted_tardiness(graph) if len(graph.due_dates) > 1 else 0.0

    search.cost = search.makespan + TARDINESS_PRICE * search.tardiness
    search.cost += search.move_price * search.moved_count
    search.cost += search.work_price * search.workload + search.load_price * overload
    return search.cost


@inlined
def _take_mode(graph: Graph, node: Node, mode_index: int) -> None:
    """Give the task a mode, and count it into the totals."""
    mode = graph.modes[mode_index]
    node.mode = mode_index
    node.resource = mode.resource
    node.family = mode.family
    node.duration = mode.duration
    node.release = mode.release
    node.lag = mode.lag
    node.staffed_pause_hint = graph.resources[mode.resource].first_staffed_pause
    node.pause_hint = node.late_pause_hint = graph.resources[mode.resource].first_pause
    graph.loads[node.resource] += node.duration
    if node.resource != node.home:
        graph.search[0].moved_count += 1


@inlined
def _drop_mode(graph: Graph, node: Node) -> None:
    """Take the task's mode out of the totals."""
    graph.loads[node.resource] -= node.duration
    if node.resource != node.home:
        graph.search[0].moved_count -= 1


@inlined
def _link(graph: Graph, before: int, after: int) -> None:
    """Make two nodes neighbours on the resource of the first."""
    first: Node = graph.nodes[before]
    second: Node = graph.nodes[after]
    if is_outside(graph, first.resource):
        if is_task(graph, before):
            first.after = after
        if is_task(graph, after):
            second.before = before
            second.setup = 0.0
        return
    first.after = after
    second.before = before
    second.setup = setup_between(graph, first.resource, first.family, second.family)


@inlined
def _chain_to_group(graph: Graph, task: int) -> None:
    """Link a task at a subcontractor behind the last of its group there, if it has a choice.

    That can only make it later, and hardly ever does. `scratch` has the last task of each group.
    """
    node: Node = graph.nodes[task]
    last = graph.scratch[node.group]
    if node.end_mode - node.first_mode > 1:
        if is_task(graph, last):
            _link(graph, last, task)
        graph.scratch[node.group] = task


@inner
def load_solution(graph: Graph, modes: Array, order: Array) -> float:
    """Make this the current solution, work out its heads, and give its cost."""
    graph.search[0].moved_count = 0
    chains = graph.search[0].chains_outside
    if chains:
        for group in range(len(order)):
            graph.scratch[group] = len(order)
    for resource in range(len(graph.resources)):
        graph.loads[resource] = 0.0
        graph.nodes[opening_node(graph, resource)].after = closing_node(graph, resource)
        graph.nodes[closing_node(graph, resource)].before = opening_node(graph, resource)
    for rank in range(len(order)):
        task = order[rank]
        graph.order[rank] = task
        node: Node = graph.nodes[task]
        node.rank = rank
        _take_mode(graph, node, modes[task])
        closing = closing_node(graph, node.resource)
        _link(graph, graph.nodes[closing].before, task)
        _link(graph, task, closing)
        if chains and is_outside(graph, node.resource):
            _chain_to_group(graph, task)
    compute_heads(graph, 0)
    return evaluate(graph)


@inlined
def _waits_for_a_marked_task(graph: Graph, node: Node) -> bool:
    waits: bool = graph.nodes[node.before].is_marked
    for index in range(node.first_predecessor, node.end_predecessor):
        waits = waits or graph.nodes[graph.arcs[index].task].is_marked
    return waits


@inlined
def _mend_order(graph: Graph, before: int, after: int) -> None:
    """Keep the order topological when `before` has come to stand right before `after`.

    Only the tasks ranked between the two can be out of place. Those of them that wait for `after`
    go behind the others, and both kinds keep their own order.
    """
    nodes = graph.nodes
    low = nodes[after].rank
    high = nodes[before].rank
    if not is_task(graph, max(before, after)) or high < low:
        return
    next_rank = signed(low)
    delayed_count = 0
    for rank in range(low, high + 1):
        task = graph.order[rank]
        node: Node = nodes[task]
        if task == after or _waits_for_a_marked_task(graph, node):
            node.is_marked = True
            graph.scratch[delayed_count] = task
            delayed_count += 1
        else:
            node.rank = next_rank
            graph.order[next_rank] = task
            next_rank += 1
    for place in range(delayed_count):
        task = graph.scratch[place]
        graph.order[next_rank + place] = task
        nodes[task].rank = next_rank + place
        nodes[task].is_marked = False


@inner
def relocate(graph: Graph, first: int, last: int, choice: int, behind: int) -> int:
    """Make a `Move` and work out the heads. Gives the rank up to which tails are out of date.

    The move must close no cycle. The neighbourhood offers only moves that pass the tests of `runs`.
    """
    nodes = graph.nodes
    old_before = signed(nodes[first].before)
    old_after = signed(nodes[last].after)
    _link(graph, old_before, old_after)

    task = first
    while task != old_after:
        node: Node = nodes[task]
        if node.mode != node.first_mode + choice:
            _drop_mode(graph, node)
            _take_mode(graph, node, node.first_mode + choice)
        task = node.after

    new_after = signed(nodes[behind].after)
    _link(graph, behind, first)
    _link(graph, last, new_after)
    _mend_order(graph, behind, first)
    _mend_order(graph, last, new_after)

    first_changed = nodes[first].rank
    if is_task(graph, old_after):
        first_changed = min(first_changed, nodes[old_after].rank)
    compute_heads(graph, first_changed)

    last_changed = signed(nodes[last].rank)
    if is_task(graph, old_before):
        last_changed = max(last_changed, nodes[old_before].rank)
    return last_changed
