"""Where a run of sublots could go, with each place's overrun estimated from heads and tails.

The estimate is that of Balas and Vazacopoulos within a station, and of Mastrolilli and
Gambardella between stations, here on local clocks and for runs as well as single sublots.
"""

from typing import NamedTuple

from planners.compute.compiled import Record, draw, inlined, inner, signed
from planners.queued.tabu.graph import (
    FREE,
    TOGETHER,
    Graph,
    arrival,
    departure,
    setup_between,
    to_local,
)
from twin.times import NEVER, TOLERANCE

FARTHEST = 80
"""How many tasks a run may pass on its own station."""


class Run(NamedTuple):
    """Neighbours of one group on one station, and bounds by which no move closes a cycle."""

    first: int
    last: int
    size: int
    minutes: float
    fed_end: float
    fed_late_end: float
    feeder_start: float
    feeder_late_start: float
    own_group: int


class Shape(NamedTuple):
    """A run on some station. Begun at `t`, it ends at `max(t + minutes, end)` and overruns what
    it feeds by `max(t + push, overrun)`."""

    minutes: float
    end: float
    push: float
    overrun: float


@inlined
def run_of(g: Graph, first: int, last: int) -> Run:
    size, minutes, index = 0, 0.0, signed(first)
    fed_end = fed_late_end = NEVER
    feeder_start = feeder_late_start = -NEVER
    while index != g.nodes[last].next:
        node = g.nodes[index]
        for other in range(node.first_succ, node.end_succ):
            fed_end, fed_late_end = (
                min(fed_end, g.nodes[other].end),
                min(fed_late_end, g.nodes[other].late_end),
            )
        for other in range(node.first_pred, node.end_pred):
            feeder_start = max(feeder_start, g.nodes[other].start)
            feeder_late_start = max(feeder_late_start, g.nodes[other].late_start)
        size, minutes, index = size + 1, minutes + node.minutes, signed(node.next)
    bounds = fed_end - 10 * TOLERANCE, fed_late_end - 10 * TOLERANCE
    others = feeder_start + 10 * TOLERANCE, feeder_late_start + 10 * TOLERANCE
    group = signed(g.nodes[first].group)
    return Run(
        signed(first),
        signed(last),
        size,
        minutes,
        bounds[0],
        bounds[1],
        others[0],
        others[1],
        group,
    )


@inlined
def _may_precede(run: Run, node: Record) -> bool:
    """Whether the task surely does not wait for the run. A lot's next step is the next group."""
    fed = node.group == run.own_group + 1 and node.end_pred > node.first_pred
    if fed and (run.size > 1 or node.first_pred <= run.first < node.end_pred):
        return False
    return bool(node.start < run.fed_end or node.late_start < run.fed_late_end)


@inlined
def _may_follow(run: Run, node: Record) -> bool:
    feeds = node.group + 1 == run.own_group and node.end_succ > node.first_succ
    if node.fixed or feeds and (run.size > 1 or node.first_succ <= run.first < node.end_succ):
        return False
    return bool(node.end > run.feeder_start or node.late_end > run.feeder_late_start)


@inlined
def _shape(g: Graph, run: Run, choice: int) -> Shape:
    minutes, end, push, overrun, index = 0.0, -NEVER, -NEVER, -NEVER, run.first
    for _ in range(run.size):
        node = g.nodes[index]
        option, ready, limit = g.options[node.first_option + choice], node.ready, node.must_end
        if option.station != node.station:
            ready = arrival(g, node, option.station, option.release)
            limit = departure(g, node, option.station)
            if g.facts[0].has_pauses:
                ready, hint = to_local(
                    g, option.station, g.stations[option.station].first_pause, ready
                )
                limit, _ = to_local(g, option.station, hint, limit)
        minutes, end = minutes + option.minutes, max(end, ready) + option.minutes
        push, overrun, index = (
            max(push, minutes - limit),
            max(overrun, end - limit),
            signed(node.next),
        )
    return Shape(minutes, end, push, overrun)


@inlined
def _overrun(shape: Shape, begin: float, must_end: float) -> float:
    return max(max(begin + shape.minutes, shape.end) - must_end, begin + shape.push, shape.overrun)


@inlined
def tabu_slot(g: Graph, before: int, after: int) -> int:
    """Where it is noted until when `before` may not again stand before `after`."""
    return (before * 40_503 + after) & (len(g.tabu) - 1)


@inlined
def _is_tabu(g: Graph, before: int, after: int) -> bool:
    return bool(g.tabu[tabu_slot(g, before, after)] > g.facts[0].iteration)


@inner
def _keep(g: Graph, score: float, run: Run, choice: int, after: int) -> None:
    """Put a move among the best that are wanted; chance breaks ties."""
    facts = g.facts[0]
    score += 1e-5 * draw(facts)
    place = min(facts.moves, facts.wanted - 1)
    if facts.moves < facts.wanted or score < g.moves[place].score:
        while place and g.moves[place - 1].score > score:
            g.moves[place], place = g.moves[place - 1], place - 1
        move, facts.moves = g.moves[place], min(facts.moves + 1, facts.wanted)
        move.score, move.first, move.last, move.choice, move.after = (
            score,
            run.first,
            run.last,
            choice,
            after,
        )
        facts.threshold = g.moves[facts.moves - 1].score if facts.moves == facts.wanted else NEVER


@inlined
def _offer(
    g: Graph, overrun: float, extra: float, tabu: bool, run: Run, choice: int, after: int
) -> None:
    """A tabu move counts if it promises a new best (aspiration), and else as a last resort."""
    facts, score = g.facts[0], overrun + extra
    if tabu and not (facts.aspire and max(overrun, score) < -TOLERANCE):
        score = 1e9 + draw(facts) if facts.threshold >= 1e9 else NEVER
    if score < facts.threshold:
        _keep(g, score, run, choice, after)


@inlined
def _is_gap(g: Graph, before: Record, after: Record) -> bool:
    return bool(g.facts[0].mode != TOGETHER or before.group != after.group)


@inlined
def _setups_saved(g: Graph, run: Run) -> float:
    first, after = g.nodes[run.first], g.nodes[g.nodes[run.last].next]
    bridge = setup_between(g, first.station, g.nodes[first.prev].slot, after.slot)
    return float(first.setup + after.setup - bridge)


@inlined
def later_places(g: Graph, run: Run, edge: int, opens_block: bool) -> None:
    """Behind each following task. Within the critical block that ends at `edge` only a move to
    its end or from its start can help, unless it saves setups."""
    nodes, own, facts = g.nodes, g.nodes[run.first], g.facts[0]
    choice, station, saved = own.option - own.first_option, own.station, _setups_saved(g, run)
    shape, index, slot = _shape(g, run, choice), nodes[run.last].next, nodes[own.prev].slot
    done, overrun, tabu = nodes[own.prev].done, -NEVER, False
    beyond = edge >= len(g.order) or nodes[edge].rank <= nodes[run.last].rank
    for _ in range(FARTHEST):
        node = nodes[index]
        if index >= len(g.order) or not _may_precede(run, node) or beyond and not facts.has_setups:
            return
        done = max(done + setup_between(g, station, slot, node.slot), node.ready) + node.minutes
        overrun, tabu = max(overrun, done - node.must_end), tabu or _is_tabu(g, index, run.first)
        after, beyond = nodes[node.next], beyond or index == edge
        if _is_gap(g, node, after):
            enter, leave = (
                setup_between(g, station, node.slot, own.slot),
                setup_between(g, station, own.slot, after.slot),
            )
            added = enter + leave - after.setup - saved
            if opens_block or beyond or added < 0:
                worst = max(overrun, _overrun(shape, done + enter, after.must_start - leave))
                _offer(g, worst, facts.work_bias * added, tabu, run, choice, signed(index))
        index, slot = node.next, node.slot


@inlined
def earlier_places(g: Graph, run: Run, edge: int, closes_block: bool) -> None:
    """As `later_places`, toward the block's start."""
    nodes, own, facts = g.nodes, g.nodes[run.first], g.facts[0]
    choice, station, saved = own.option - own.first_option, own.station, _setups_saved(g, run)
    shape, index, after = _shape(g, run, choice), own.prev, nodes[nodes[run.last].next]
    must_start, slot, overrun, tabu = after.must_start, after.slot, -NEVER, False
    beyond = edge >= len(g.order) or nodes[edge].rank >= own.rank
    for _ in range(FARTHEST):
        node = nodes[index]
        if index >= len(g.order) or not _may_follow(run, node) or beyond and not facts.has_setups:
            return
        must_start = (
            min(must_start - setup_between(g, station, node.slot, slot), node.must_end)
            - node.minutes
        )
        overrun, tabu = max(overrun, node.ready - must_start), tabu or _is_tabu(g, run.first, index)
        before, beyond = nodes[node.prev], beyond or index == edge
        if _is_gap(g, before, node):
            enter, leave = (
                setup_between(g, station, before.slot, own.slot),
                setup_between(g, station, own.slot, node.slot),
            )
            added = enter + leave - node.setup - saved
            if closes_block or beyond or added < 0:
                worst = max(overrun, _overrun(shape, before.done + enter, must_start - leave))
                _offer(g, worst, facts.work_bias * added, tabu, run, choice, signed(node.prev))
        index, slot = node.prev, node.slot


@inlined
def _price_of_change(g: Graph, run: Run, station: int, minutes: float) -> float:
    facts, own, cap = g.facts[0], g.nodes[run.first], g.facts[0].load_cap
    here, there = g.loads[own.station], g.loads[station]
    overload = (
        max(there + minutes, cap) - max(there, cap) + max(here - run.minutes, cap) - max(here, cap)
    )
    away = signed(station != own.home) - signed(own.station != own.home)
    work = (facts.work_bias + facts.work_price) * (minutes - run.minutes)
    return float(work + facts.load_price * overload + facts.move_price * away * run.size)


@inner
def other_stations(g: Graph, run: Run, floor: float, only: int) -> None:
    """On every other able station, or `only` on one. No move can bring the overrun below `floor`;
    if there is one, only moves that save work are offered."""
    nodes, own, facts = g.nodes, g.nodes[run.first], g.facts[0]
    if facts.mode != FREE and run.size < own.group_size:
        return
    left, right, saved = nodes[own.prev], nodes[nodes[run.last].next], _setups_saved(g, run)
    least = max(
        floor, left.done + setup_between(g, own.station, left.slot, right.slot) - right.must_start
    )
    for choice in range(own.end_option - own.first_option):
        option = g.options[own.first_option + choice]
        if option.station == own.station or only >= 0 and option.station != only:
            continue
        shape, index = _shape(g, run, choice), len(g.order) + option.station
        extra = _price_of_change(g, run, option.station, shape.minutes) - facts.work_bias * saved
        if max(least, shape.overrun) + extra >= facts.threshold or floor > -NEVER and extra >= 0:
            continue
        tabu, node = _is_tabu(g, index, run.first), nodes[index]
        while node.done + shape.push + extra < facts.threshold:
            after = nodes[node.next]
            closing = node.next >= len(g.order)
            promising = shape.end - after.must_start + extra < facts.threshold
            if promising and (closing or _may_follow(run, after) and _is_gap(g, node, after)):
                enter = setup_between(g, option.station, node.slot, option.slot)
                leave = setup_between(g, option.station, option.slot, after.slot)
                worst = max(least, _overrun(shape, node.done + enter, after.must_start - leave))
                added = facts.work_bias * (enter + leave - after.setup)
                _offer(g, worst, extra + added, tabu, run, choice, index)
            if closing or not _may_precede(run, after):
                break
            index, node = signed(node.next), after


@inner
def offer_all(
    g: Graph, first: int, last: int, block_first: int, block_last: int, only: int
) -> None:
    """Every move of a run in a critical block. A block's edges beyond the tasks mean no block."""
    run, count = run_of(g, first, last), len(g.order)
    if only < 0 or only == g.nodes[first].station:
        rank = g.nodes[first].rank, g.nodes[last].rank
        later_places(
            g, run, block_last, block_first >= count or g.nodes[block_first].rank >= rank[0]
        )
        earlier_places(
            g, run, block_first, block_last >= count or g.nodes[block_last].rank <= rank[1]
        )
    other_stations(g, run, -NEVER, only)


@inner
def whole_run(g: Graph, index: int) -> tuple[int, int]:
    """The longest run around a task that can move; (-1, -1) if the task cannot."""
    nodes, own, first, last = g.nodes, g.nodes[index], signed(index), signed(index)
    stuck = own.fixed or own.pinned
    while nodes[nodes[first].prev].group == own.group and not stuck:
        node = nodes[nodes[first].prev]
        if node.fixed or node.pinned:
            stuck = g.facts[0].mode == TOGETHER
            break
        first = signed(nodes[first].prev)
    while nodes[nodes[last].next].group == own.group and not stuck:
        if nodes[nodes[last].next].pinned:
            stuck = g.facts[0].mode == TOGETHER
            break
        last = signed(nodes[last].next)
    return (-1, -1) if stuck else (first, last)
