"""The places that a run could go to, each with an estimate of what that does to the makespan.

The estimate is the overrun: by how much the longest path through the changed tasks would miss the
target. It takes the heads of what stays before them and the tails of what stays behind them as
they are, so it costs a few additions and no pass through the graph. Within a resource this is the
estimate of Balas and Vazacopoulos, and between resources that of Mastrolilli and Gambardella. Here
both work on local clocks, and for runs as well as for single tasks.

A block is a stretch of a critical path on one resource. Without setups, reordering the inside of
a block cannot shorten the path: its first task starts as before, and the same work follows. So a
task is moved to an end of its block or beyond, or a task at an end is moved inside. This is the
neighbourhood N7 of Zhang, Li, Guan and Rao. A move that saves setup time is offered anywhere.
"""

from planners.compute.compiled import inlined, signed, spliced
from planners.queued.tabu.candidates import is_tabu, offer
from planners.queued.tabu.graph import is_outside, setup_between
from planners.queued.tabu.layout import FREE, NONE, Graph, Node, Search, is_task, opening_node
from planners.queued.tabu.runs import (
    Run,
    may_go_before,
    may_go_behind,
    may_go_between,
    overrun_of,
    run_of,
    shape_of,
)
from twin.times import NEVER

FARTHEST = 80
"""How many tasks a run may pass on its own resource."""


@inlined
def _setup_left_behind(graph: Graph, run: Run) -> float:
    """The setup between the run's two neighbours, once it has gone."""
    own: Node = graph.nodes[run.first]
    before: Node = graph.nodes[own.before]
    after: Node = graph.nodes[graph.nodes[run.last].after]
    return setup_between(graph, own.resource, before.family, after.family)


@spliced
def _setups_around(graph: Graph, run: Run) -> float:
    """The setups into the run and out of it, where it stands."""
    return float(graph.nodes[run.first].setup + graph.nodes[graph.nodes[run.last].after].setup)


@inlined
def _offer_later_places(
    graph: Graph, run: Run, saved: float, block_last: int, opens_block: bool
) -> None:
    """Offer the place behind each task that follows the run on its resource."""
    search: Search = graph.search[0]
    nodes = graph.nodes
    own: Node = nodes[run.first]
    resource = own.resource
    choice = own.mode - own.first_mode
    shape = shape_of(graph, run, choice)

    # The tasks that the run passes move up. These two describe the last of them.
    done = nodes[own.before].local_end
    family = nodes[own.before].family
    overrun = -NEVER
    tabu = False
    is_beyond_block = (
        not is_task(graph, block_last) or nodes[block_last].rank <= nodes[run.last].rank
    )
    passed = nodes[run.last].after
    for _ in range(FARTHEST):
        node: Node = nodes[passed]
        if not is_task(graph, passed) or not may_go_behind(graph, run, node):
            return
        if is_beyond_block and not search.has_setups:
            return
        done += setup_between(graph, resource, family, node.family)
        done = max(done, node.local_ready) + node.duration
        family = node.family
        overrun = max(overrun, done - node.local_limit)
        tabu = tabu or is_tabu(graph, passed, run.first)
        is_beyond_block = is_beyond_block or passed == block_last

        after: Node = nodes[node.after]
        if may_go_between(graph, node, after):
            enter = setup_between(graph, resource, node.family, own.family)
            leave = setup_between(graph, resource, own.family, after.family)
            added = enter + leave - after.setup - saved
            if opens_block or is_beyond_block or added < 0:
                own_overrun = overrun_of(shape, done + enter, after.local_late_start - leave)
                worst = max(overrun, own_overrun)
                offer(graph, worst, search.work_bias * added, tabu, run, choice, signed(passed))
        passed = node.after


@inlined
def _offer_earlier_places(
    graph: Graph, run: Run, saved: float, block_first: int, closes_block: bool
) -> None:
    """The mirror image of `_offer_later_places`: tails take the part of heads."""
    search: Search = graph.search[0]
    nodes = graph.nodes
    own: Node = nodes[run.first]
    resource = own.resource
    choice = own.mode - own.first_mode
    shape = shape_of(graph, run, choice)

    # The tasks that the run passes move back. These two describe the first of them.
    must_start = nodes[nodes[run.last].after].local_late_start
    family = nodes[nodes[run.last].after].family
    overrun = -NEVER
    tabu = False
    is_beyond_block = not is_task(graph, block_first) or nodes[block_first].rank >= own.rank
    passed = own.before
    for _ in range(FARTHEST):
        node: Node = nodes[passed]
        if not is_task(graph, passed) or not may_go_before(graph, run, node):
            return
        if is_beyond_block and not search.has_setups:
            return
        must_start -= setup_between(graph, resource, node.family, family)
        must_start = min(must_start, node.local_limit) - node.duration
        family = node.family
        overrun = max(overrun, node.local_ready - must_start)
        tabu = tabu or is_tabu(graph, run.first, passed)
        is_beyond_block = is_beyond_block or passed == block_first

        before: Node = nodes[node.before]
        if may_go_between(graph, before, node):
            enter = setup_between(graph, resource, before.family, own.family)
            leave = setup_between(graph, resource, own.family, node.family)
            added = enter + leave - node.setup - saved
            if closes_block or is_beyond_block or added < 0:
                own_overrun = overrun_of(shape, before.local_end + enter, must_start - leave)
                worst = max(overrun, own_overrun)
                behind = signed(node.before)
                offer(graph, worst, search.work_bias * added, tabu, run, choice, behind)
        passed = node.before


@inlined
def _price_of_leaving(graph: Graph, run: Run, resource: int, duration: float) -> float:
    """What the prices on work, load and moves add if the run takes `duration` on `resource`."""
    search: Search = graph.search[0]
    own: Node = graph.nodes[run.first]
    cap = search.load_cap
    old_load = graph.loads[own.resource]
    new_load = graph.loads[resource]
    overload = max(new_load + duration, cap) - max(new_load, cap)
    overload = overload + max(old_load - run.duration, cap) - max(old_load, cap)

    further_away = 0
    if own.resource == own.home:
        further_away = 1
    elif resource == own.home:
        further_away = -1

    work = (search.work_bias + search.work_price) * (duration - run.duration)
    return float(work + search.load_price * overload + search.move_price * further_away * run.size)


@inlined
def offer_other_resources(graph: Graph, run: Run, floor: float, only: int) -> None:
    """Offer each place on the run's other resources, or on `only` that one unless it is NONE.

    For a run off the critical path, `floor` is the present overrun, which no move of it can lower.
    Then only moves that save work are offered. For any other run it is -NEVER.
    """
    search: Search = graph.search[0]
    nodes = graph.nodes
    own: Node = nodes[run.first]
    if search.sublot_rule != FREE and run.size < own.group_size:
        return

    bridge = _setup_left_behind(graph, run)
    saved = _setups_around(graph, run) - bridge
    # The path through the two neighbours that it leaves behind stays, wherever it goes.
    old_after: Node = nodes[nodes[run.last].after]
    left_behind = nodes[own.before].local_end + bridge - old_after.local_late_start
    least = max(floor, left_behind)

    for choice in range(own.end_mode - own.first_mode):
        mode = graph.modes[own.first_mode + choice]
        if mode.resource == own.resource or (only != NONE and mode.resource != only):
            continue
        shape = shape_of(graph, run, choice)
        extra = _price_of_leaving(graph, run, mode.resource, shape.duration)
        extra -= search.work_bias * saved
        if max(least, shape.least_overrun) + extra >= search.threshold:
            continue
        if floor > -NEVER and extra >= 0:
            continue

        behind = opening_node(graph, mode.resource)
        tabu = is_tabu(graph, behind, run.first)
        before: Node = nodes[behind]
        # Each later place begins later, so the walk ends at the first that begins too late.
        while before.local_end + shape.push + extra < search.threshold:
            after: Node = nodes[before.after]
            is_last_place = not is_task(graph, before.after)
            is_promising = shape.earliest_end - after.local_late_start + extra < search.threshold
            if is_promising and (
                is_last_place
                or (may_go_before(graph, run, after) and may_go_between(graph, before, after))
            ):
                enter = setup_between(graph, mode.resource, before.family, mode.family)
                leave = setup_between(graph, mode.resource, mode.family, after.family)
                worst = max(
                    least,
                    overrun_of(shape, before.local_end + enter, after.local_late_start - leave),
                )
                added = search.work_bias * (enter + leave - after.setup)
                offer(graph, worst, extra + added, tabu, run, choice, behind)
            if is_last_place or not may_go_behind(graph, run, after):
                break
            behind = signed(before.after)
            before = after


@inlined
def offer_all(
    graph: Graph, first: int, last: int, block_first: int, block_last: int, only: int
) -> None:
    """Offer every move of the run from `first` to `last`, or those to the resource `only`.

    The run lies in the block from `block_first` to `block_last`. Where these are no tasks, it is a
    block by itself.
    """
    nodes = graph.nodes
    run = run_of(graph, first, last)
    resource = nodes[first].resource
    if only in (NONE, signed(resource)) and not is_outside(graph, resource):
        saved = _setups_around(graph, run) - _setup_left_behind(graph, run)
        opens_block = (
            not is_task(graph, block_first) or nodes[block_first].rank >= nodes[first].rank
        )
        closes_block = not is_task(graph, block_last) or nodes[block_last].rank <= nodes[last].rank
        _offer_later_places(graph, run, saved, block_last, opens_block)
        _offer_earlier_places(graph, run, saved, block_first, closes_block)
    offer_other_resources(graph, run, -NEVER, only)
