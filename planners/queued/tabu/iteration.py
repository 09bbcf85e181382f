"""The loop of the tabu search (Glover).

Each iteration draws a critical path, estimates the moves on it, and makes the best one that is not
tabu, even if the solution gets worse by it. Undoing that move is then tabu for a while. The best
solution met is kept.

The estimate sees the makespan and the deadlines, but not the sum of tardiness. Where that matters,
an iteration keeps several moves and tries each for its true cost.
"""

from planners.compute.compiled import draw, inlined, inner, kernel, signed, spliced
from planners.compute.records import Array
from planners.queued.tabu.candidates import LAST_RESORT, begin_iteration, forbid_return
from planners.queued.tabu.critical_path import offer_path_moves, offer_side_moves
from planners.queued.tabu.graph import (
    compute_tails,
    evaluate,
    largest_load,
    last_end_on,
    load_solution,
    relocate,
    set_target,
)
from planners.queued.tabu.layout import MODES, NONE, ORDER, Graph, Move, Node, Search
from twin.times import NEVER, TOLERANCE

MAKESPAN, WORKLOAD, LARGEST_LOAD = range(3)
"""The three objectives of a point of a front."""

LONGEST_TENURE = 1000
"""A jump of so many iterations lets every entry of the tabu list expire."""
STALL_WITHOUT_MOVES = 50
"""An iteration that finds no move counts as so many more, so that the search soon gives up."""


@inner
def try_move(graph: Graph, move: Move, resource: int) -> float:
    """Make a move and take it back. Gives its cost, or when `resource` would end unless it is NONE.

    Afterwards the tails are out of date.
    """
    node: Node = graph.nodes[move.first]
    old_choice = signed(node.mode - node.first_mode)
    old_behind = signed(node.before)
    relocate(graph, move.first, move.last, move.choice, move.behind)
    result = evaluate(graph) if resource == NONE else last_end_on(graph, resource)
    relocate(graph, move.first, move.last, old_choice, old_behind)
    return result


@spliced
def _best_move(graph: Graph) -> int:
    """Its place in `graph.moves`: by true cost, if there are several."""
    count = graph.search[0].move_count
    if count == 1:
        return 0
    best = 0
    lowest = NEVER
    for index in range(count):
        if index == 0 or graph.moves[index].score < LAST_RESORT:
            cost = try_move(graph, graph.moves[index], NONE)
            if cost < lowest:
                best = index
                lowest = cost
    return best


@inlined
def _save(graph: Graph, solution: Array) -> None:
    for index in range(len(graph.order)):
        solution[MODES, index] = graph.nodes[index].mode
        solution[ORDER, index] = graph.order[index]


@inlined
def _archive(graph: Graph, points: Array, solutions: Array) -> None:
    """Keep the current solution unless an archived one is as good in all three objectives.

    It takes the place of one that it dominates, or else a free place if there is one.
    """
    search: Search = graph.search[0]
    if search.tardiness > search.archive_tardiness:
        return
    makespan = search.makespan
    workload = search.workload
    largest = largest_load(graph)
    margin = 10 * TOLERANCE
    place = search.archive_count
    for index in range(search.archive_count):
        point = points[index]
        if (
            point[MAKESPAN] <= makespan + margin
            and point[WORKLOAD] <= workload + margin
            and point[LARGEST_LOAD] <= largest + margin
        ):
            return
        if (
            makespan <= point[MAKESPAN]
            and workload <= point[WORKLOAD]
            and largest <= point[LARGEST_LOAD]
        ):
            place = index
    if place < len(points):
        search.archive_count = max(search.archive_count, place + 1)
        points[place, MAKESPAN] = makespan
        points[place, WORKLOAD] = workload
        points[place, LARGEST_LOAD] = largest
        _save(graph, solutions[place])


@spliced
def _update_tails(graph: Graph, last_changed: int) -> None:
    """Bring the tails up to date after a move. The target is the best solution's makespan."""
    search: Search = graph.search[0]
    if len(graph.due_dates) > 1:
        return  # The next iteration sets its own deadlines, and works out all tails.
    if search.stall == 0 and search.makespan != search.target:
        set_target(graph, search.makespan)
    elif search.moves_wanted > 1:
        set_target(graph, search.target)  # Moves were tried all over the graph.
    else:
        compute_tails(graph, last_changed)


@kernel
def iterate(
    graph: Graph, best: Array, restart: bool, iterations: int, points: Array, solutions: Array
) -> None:
    """Go on searching for so many iterations, and keep the best solution in `best`.

    With `restart`, the search first loads the solution in `best`. If `points` has any rows, the
    solutions that no other dominates go into `solutions`, and their objectives into `points`.
    """
    search: Search = graph.search[0]
    if restart:
        search.best_cost = load_solution(graph, best[MODES], best[ORDER])
        search.stall = 0
        search.iteration += LONGEST_TENURE
        set_target(graph, search.makespan)

    for _ in range(iterations):
        if len(points):
            _archive(graph, points, solutions)
        begin_iteration(search)
        search.stall += 1
        search.aspires = draw(search) < 0.5
        offer_path_moves(graph)
        offer_side_moves(graph)
        if search.move_count == 0:
            search.stall += STALL_WITHOUT_MOVES
            continue

        move: Move = graph.moves[_best_move(graph)]
        forbid_return(graph, move)
        last_changed = relocate(graph, move.first, move.last, move.choice, move.behind)
        # A gain must be larger than the rounding of a cost, which can be very large.
        if evaluate(graph) < search.best_cost - 1e-9 - 1e-13 * search.best_cost:
            search.best_cost = search.cost
            search.stall = 0
            _save(graph, best)
        _update_tails(graph, last_changed)
