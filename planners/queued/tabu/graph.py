"""A solution as linked sequences, with each task's earliest times (heads) and latest (tails).

After the tasks' nodes come one that opens each station's sequence and one that closes it.
"""

from typing import NamedTuple

from planners.compute.compiled import Record, inlined, inner, record, signed
from planners.compute.records import Array
from twin.times import NEVER, TOLERANCE

TOGETHER, ONE_STATION, FREE = range(3)
LATENESS_FIRST = 1e5
"""What a weighted minute of tardiness costs, in minutes of makespan."""

NODE = record(
    "minutes release setup ready done start end must_end must_start late_start late_end",
    "option first_option end_option rank pause late_pause",
    "station slot prev next first_pred end_pred first_succ end_succ goal group group_size "
    "fixed pinned parted home mark",
)
"""`ready` and `must_end` are what the lot allows, `done` and `must_start` the result; all local."""
MOVE = record("score", "first last choice after")
FACTS = record(
    "makespan tardiness workload cost best target threshold work_price load_price load_cap "
    "move_price work_bias archived_tardiness",
    "luck iteration stall mode has_pauses has_setups has_travel away moves wanted aspire "
    "tenure station_tenure side_moves archived",
)


class Graph(NamedTuple):
    facts: Array
    nodes: Array
    order: Array
    options: Array
    stations: Array
    pauses: Array
    setups: Array
    travel: Array
    goals: Array
    loads: Array
    moves: Array
    tabu: Array
    scratch: Array


@inlined
def to_local(g: Graph, station: int, hint: int, at: float) -> tuple[float, int]:
    """The local time of `at`, and the first pause that ends after it, sought from `hint`."""
    first = g.stations[station].first_pause
    while hint > first and g.pauses[hint - 1].end > at:
        hint -= 1
    while g.pauses[hint].end <= at:
        hint += 1
    return min(at, g.pauses[hint].start) - g.pauses[hint].skipped, hint


@inlined
def to_real(g: Graph, station: int, hint: int, local: float, nudge: float) -> tuple[float, int]:
    """On the edge of a pause a start falls after it (a `nudge` above 0) and an end before it."""
    first = g.stations[station].first_pause
    while hint > first and g.pauses[hint - 1].local > local + nudge:
        hint -= 1
    while g.pauses[hint].local <= local + nudge:
        hint += 1
    return local + g.pauses[hint].skipped, hint


@inlined
def setup_between(g: Graph, station: int, before: int, after: int) -> float:
    if not g.facts[0].has_setups:
        return 0.0
    row = g.stations[station]
    return float(g.setups[row.first_setup + before * row.slots + after])


@inlined
def arrival(g: Graph, node: Record, station: int, at: float) -> float:
    for index in range(node.first_pred, node.end_pred):
        pred = g.nodes[index]
        at = max(
            at, pred.end + g.travel[pred.station, station] if g.facts[0].has_travel else pred.end
        )
    return at


@inlined
def departure(g: Graph, node: Record, station: int) -> float:
    """The latest end that what the task feeds, its goal and the target allow."""
    at: float = (
        min(g.facts[0].target, g.goals[node.goal].deadline) if node.goal else g.facts[0].target
    )
    for index in range(node.first_succ, node.end_succ):
        succ = g.nodes[index]
        way = g.travel[station, succ.station] if g.facts[0].has_travel else 0.0
        at = min(at, succ.late_start - way)
    return at


@inner
def heads(g: Graph, first_rank: int) -> None:
    nodes, has_pauses = g.nodes, g.facts[0].has_pauses
    for rank in range(max(first_rank, 0), len(g.order)):
        node = nodes[g.order[rank]]
        ready = arrival(g, node, node.station, node.release)
        free = nodes[node.prev].done + node.setup
        if has_pauses:
            ready, hint = to_local(g, node.station, node.pause, ready)
            begin = max(ready, free)
            node.start, node.pause = to_real(g, node.station, hint, begin, TOLERANCE)
            end, _ = to_real(g, node.station, node.pause, begin + node.minutes, -TOLERANCE)
            node.done, node.end = begin + node.minutes, max(end, node.start)
        else:
            node.start = max(ready, free)
            node.done = node.end = node.start + node.minutes
        node.ready = ready


@inner
def tails(g: Graph, last_rank: int) -> None:
    nodes, has_pauses = g.nodes, g.facts[0].has_pauses
    for rank in range(last_rank, -1, -1):
        node = nodes[g.order[rank]]
        limit, after = departure(g, node, node.station), nodes[node.next]
        if has_pauses:
            limit, hint = to_local(g, node.station, node.late_pause, limit)
            end = min(limit, after.must_start - after.setup)
            node.late_end, node.late_pause = to_real(g, node.station, hint, end, -TOLERANCE)
            start, _ = to_real(g, node.station, node.late_pause, end - node.minutes, TOLERANCE)
            node.must_start, node.late_start = end - node.minutes, min(start, node.late_end)
        else:
            node.late_end = min(limit, after.must_start - after.setup)
            node.must_start = node.late_start = node.late_end - node.minutes
        node.must_end = limit


@inlined
def last_on(g: Graph, station: int) -> Record:
    return g.nodes[g.nodes[len(g.order) + len(g.stations) + station].prev]


@inner
def price(g: Graph) -> float:
    facts, overload = g.facts[0], 0.0
    facts.makespan = facts.tardiness = facts.workload = 0.0
    for station in range(len(g.stations)):
        facts.makespan = max(facts.makespan, last_on(g, station).end)
        facts.workload += g.loads[station]
        overload += max(g.loads[station] - facts.load_cap, 0.0)
    if len(g.goals) > 1:
        for index in range(len(g.goals)):
            g.goals[index].finish = 0.0
        for index in range(len(g.order)):
            goal = g.goals[g.nodes[index].goal]
            goal.finish = max(goal.finish, g.nodes[index].end)
        for index in range(1, len(g.goals)):
            goal = g.goals[index]
            facts.tardiness += goal.weight * max(goal.finish - goal.due - TOLERANCE, 0.0)
    facts.cost = facts.makespan + LATENESS_FIRST * facts.tardiness + facts.move_price * facts.away
    facts.cost += facts.work_price * facts.workload + facts.load_price * overload
    return float(facts.cost)


@inlined
def choose(g: Graph, node: Record, index: int) -> None:
    """Give the task an option, and count it into the loads."""
    option = g.options[index]
    node.option, node.station, node.slot = index, option.station, option.slot
    node.minutes, node.release = option.minutes, option.release
    node.pause = node.late_pause = g.stations[option.station].first_pause
    g.loads[node.station] += node.minutes
    g.facts[0].away += node.station != node.home


@inlined
def link(g: Graph, before: int, after: int) -> None:
    first, second = g.nodes[before], g.nodes[after]
    first.next, second.prev = after, before
    second.setup = setup_between(g, first.station, first.slot, second.slot)


@inlined
def clear(g: Graph) -> None:
    g.facts[0].away = 0
    for station in range(len(g.stations)):
        g.loads[station] = 0.0
        link(g, len(g.order) + station, len(g.order) + len(g.stations) + station)


@inner
def load(g: Graph, options: Array, order: Array) -> float:
    """Lay a solution out, and give its cost."""
    clear(g)
    for rank in range(len(order)):
        index = g.order[rank] = order[rank]
        node = g.nodes[index]
        node.rank = rank
        choose(g, node, options[index])
        closing = len(order) + len(g.stations) + node.station
        link(g, g.nodes[closing].prev, index)
        link(g, index, closing)
    heads(g, 0)
    return price(g)


@inlined
def _put_after(g: Graph, before: int, after: int) -> None:
    """Mend the order for a new arc: what follows from `after` goes behind `before`."""
    nodes, low, high = g.nodes, g.nodes[after].rank, g.nodes[before].rank
    if max(before, after) >= len(g.order) or high < low:
        return
    kept, delayed = signed(low), 0
    for rank in range(low, high + 1):
        index = g.order[rank]
        node = nodes[index]
        follows = index == after or nodes[node.prev].mark
        for pred in range(node.first_pred, node.end_pred):
            follows = follows or nodes[pred].mark
        if follows:
            node.mark, g.scratch[delayed], delayed = 1, index, delayed + 1
        else:
            node.rank, g.order[kept], kept = kept, index, kept + 1
    for place in range(delayed):
        index = g.order[kept + place] = g.scratch[place]
        nodes[index].rank, nodes[index].mark = kept + place, 0


@inner
def relocate(g: Graph, first: int, last: int, choice: int, after: int) -> int:
    """Move a run of tasks behind `after`, each on its option number `choice`, and work the heads
    out again. Tells up to which rank the tails are stale."""
    nodes, count = g.nodes, len(g.order)
    left, right, index = signed(nodes[first].prev), signed(nodes[last].next), first
    link(g, left, right)
    while index != right:
        node = nodes[index]
        if node.option != node.first_option + choice:
            g.loads[node.station] -= node.minutes
            g.facts[0].away -= node.station != node.home
            choose(g, node, node.first_option + choice)
        index = node.next
    following = signed(nodes[after].next)
    link(g, after, first)
    link(g, last, following)
    _put_after(g, after, first)
    _put_after(g, last, following)
    heads(g, min(nodes[first].rank, nodes[right].rank if right < count else count))
    return signed(max(nodes[last].rank, nodes[left].rank if left < count else 0))


@inner
def aim(g: Graph, target: float) -> None:
    """Work all tails out again, against a target for the makespan."""
    g.facts[0].target = target
    for station in range(len(g.stations)):
        g.nodes[len(g.order) + len(g.stations) + station].must_start = NEVER
    tails(g, len(g.order) - 1)
