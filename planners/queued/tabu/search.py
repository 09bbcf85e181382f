"""Tabu search (Glover) over the moves of a critical path."""

from planners.compute.compiled import Record, draw, inlined, inner, kernel, signed
from planners.compute.records import Array
from planners.queued.tabu.graph import TOGETHER, Graph, aim, last_on, load, price, relocate, tails
from planners.queued.tabu.neighbourhood import (
    offer_all,
    other_stations,
    run_of,
    tabu_slot,
    whole_run,
)
from twin.times import NEVER, TOLERANCE

MOST_TASKS = 60
"""On a longer path, about so many tasks are drawn."""


@inlined
def _path_end(g: Graph) -> int:
    """A task that ends last, or that makes a goal late; and the deadlines to go with it."""
    facts, found, total, late = g.facts[0], 0, 0.0, 0
    for station in range(len(g.stations)):
        closing = g.nodes[len(g.order) + len(g.stations) + station]
        if closing.prev < len(g.order) and last_on(g, station).end >= facts.makespan - TOLERANCE:
            total += 1
            found = signed(closing.prev) if draw(facts) * total < 1 else found
    if len(g.goals) == 1:
        return found
    total = 0.0
    for index in range(1, len(g.goals) if draw(facts) < 0.8 else 0):
        goal = g.goals[index]
        if goal.finish > goal.due + TOLERANCE:
            total += goal.weight
            late = index if draw(facts) * total < goal.weight else late
    lenient = late and draw(facts) < 0.5
    for index in range(1, len(g.goals)):
        goal = g.goals[index]
        yields = lenient and index != late and goal.weight <= g.goals[late].weight
        goal.deadline = NEVER if yields else max(goal.due, goal.finish)
    aim(g, facts.makespan * (2 if late else 1))
    for index in range(len(g.order) if late else 0):
        if g.nodes[index].goal == late and g.nodes[index].end >= g.goals[late].finish:
            found = index
    return found


@inlined
def _holds_up(g: Graph, node: Record) -> int:
    """The task that this one waits for, or -1."""
    free = g.nodes[node.prev].done + node.setup
    by_station = node.prev < len(g.order) and free >= node.ready - TOLERANCE
    if by_station and (free > node.ready + TOLERANCE or draw(g.facts[0]) < 0.5):
        return signed(node.prev)
    found, latest = signed(node.prev) if by_station else -1, node.release
    for index in range(node.first_pred, node.end_pred if node.ready >= free - TOLERANCE else 0):
        at = g.nodes[index].end + g.travel[g.nodes[index].station, node.station]
        if at >= latest:
            found, latest = index, at
    return found


@inlined
def _offer_path(g: Graph) -> None:
    facts, path, length, index = g.facts[0], g.scratch, 0, _path_end(g)
    while index >= 0:
        path[length], length, index = index, length + 1, _holds_up(g, g.nodes[index])
    share, place, offered = MOST_TASKS / length, 0, -1
    while place < length:
        end = place
        while end + 1 < length and g.nodes[path[end]].prev == path[end + 1]:
            end += 1
        for step in range(place, end + 1):
            index, edges = signed(path[step]), (signed(path[end]), signed(path[place]))
            first, last = whole_run(g, index)
            if first >= 0 and first != offered and (first != last or draw(facts) < share):
                offer_all(g, first, last, edges[0], edges[1], -1)
            if first != last and facts.mode != TOGETHER and draw(facts) < share / 2:
                part = draw(facts)
                offer_all(
                    g,
                    first if part < 0.3 else index,
                    last if part > 0.7 else index,
                    edges[0],
                    edges[1],
                    -1,
                )
            offered = first
        place = end + 1


@inlined
def _offer_savings(g: Graph) -> None:
    """Moves off the path cannot shorten it, but those that save work make room for ones that do."""
    facts = g.facts[0]
    for _ in range(facts.side_moves):
        first, last = whole_run(g, signed(draw(facts) * len(g.order)))
        if first >= 0:
            other_stations(g, run_of(g, first, last), facts.makespan - facts.target, -1)


@inner
def try_move(g: Graph, move: Record, station: int) -> float:
    """The true cost of a move, or with a `station` when that would end. The tails go stale."""
    node = g.nodes[move.first]
    choice, after = node.option - node.first_option, node.prev
    relocate(g, move.first, move.last, move.choice, move.after)
    cost = price(g) if station < 0 else last_on(g, station).end
    relocate(g, move.first, move.last, signed(choice), signed(after))
    return cost


@inlined
def _best_move(g: Graph) -> Record:
    best, lowest = 0, NEVER
    for index in range(g.facts[0].moves if g.facts[0].moves > 1 else 0):
        if not index or g.moves[index].score < 1e9:
            cost = try_move(g, g.moves[index], -1)
            best, lowest = (index, cost) if cost < lowest else (best, lowest)
    return g.moves[best]


@inlined
def forbid_return(g: Graph, move: Record) -> None:
    facts, own = g.facts[0], g.nodes[move.first]
    if move.choice != own.option - own.first_option:
        until = facts.iteration + signed(facts.station_tenure * (1 + draw(facts)))
        g.tabu[tabu_slot(g, len(g.order) + own.station, move.first)] = until
        return
    until = facts.iteration + signed(facts.tenure * (1 + draw(facts)))
    later = move.after < len(g.order) and g.nodes[move.after].rank > own.rank
    index = g.nodes[move.last if later else move.after].next
    while index != (g.nodes[move.after].next if later else move.first):
        g.tabu[tabu_slot(g, move.first, index) if later else tabu_slot(g, index, move.first)] = (
            until
        )
        index = g.nodes[index].next


@inlined
def _save(g: Graph, options: Array, order: Array) -> None:
    for index in range(len(order)):
        options[index], order[index] = g.nodes[index].option, g.order[index]


@inlined
def _archive(g: Graph, points: Array, kept: Array) -> None:
    """Keep the solution if no archived one is as good in all three objectives.

    One that is later than `archived_tardiness` allows is not kept."""
    facts, largest = g.facts[0], 0.0
    if facts.tardiness > facts.archived_tardiness:
        return
    for station in range(len(g.stations)):
        largest = max(largest, g.loads[station])
    own, place = (facts.makespan, facts.workload, largest), facts.archived
    for index in range(facts.archived):
        point, e = points[index], 10 * TOLERANCE
        if point[0] <= own[0] + e and point[1] <= own[1] + e and point[2] <= own[2] + e:
            return
        if own[0] <= point[0] and own[1] <= point[1] and own[2] <= point[2]:
            place = index
    if place < len(points):
        facts.archived = max(facts.archived, place + 1)
        points[place, 0], points[place, 1], points[place, 2] = own
        _save(g, kept[place, 0], kept[place, 1])


@kernel
def search(g: Graph, best: Array, fresh: bool, iterations: int, points: Array, kept: Array) -> None:
    """Go on searching; if `fresh`, from the solution in `best`, where the best one met is kept."""
    facts = g.facts[0]
    if fresh:
        facts.best, facts.stall, facts.iteration = (
            load(g, best[0], best[1]),
            0,
            facts.iteration + 1000,
        )
        aim(g, facts.makespan)
    for _ in range(iterations):
        if len(points):
            _archive(g, points, kept)
        facts.iteration, facts.stall = facts.iteration + 1, facts.stall + 1
        facts.moves, facts.threshold, facts.aspire = 0, NEVER, draw(facts) < 0.5
        _offer_path(g)
        _offer_savings(g)
        if not facts.moves:
            facts.stall += 50
            continue
        move = _best_move(g)
        forbid_return(g, move)
        stale = relocate(g, move.first, move.last, move.choice, move.after)
        if price(g) < facts.best - 1e-9 - 1e-13 * facts.best:
            facts.best, facts.stall = facts.cost, 0
            _save(g, best[0], best[1])
        if len(g.goals) > 1:
            continue
        if facts.wanted > 1 or not facts.stall and facts.makespan != facts.target:
            aim(g, facts.makespan if not facts.stall else facts.target)
        else:
            tails(g, stale)
