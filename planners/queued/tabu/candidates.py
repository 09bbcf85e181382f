"""The best moves met in one iteration, and the tabu list that keeps the search from turning back.

What is forbidden is an ordered pair of nodes: the first may not come to stand before the second
again. A move within a resource forbids every pair that it has reversed. A move to another resource
forbids the pair of the old resource's opening node and the run, and so the run's return.

Pairs are hashed into a table of fixed size. A collision forbids a move for a few iterations
without need, which does no harm.
"""

from planners.compute.compiled import draw, inlined, signed
from planners.queued.tabu.layout import Graph, Move, Node, Search, is_task, opening_node
from planners.queued.tabu.runs import Run
from twin.times import NEVER, TOLERANCE

LAST_RESORT = 1e9
"""A tabu move scores above this, so that one is made only when there is no other."""
TIE_BREAK = 1e-5
"""The most that chance adds to a score."""


@inlined
def _tabu_slot(graph: Graph, before: int, after: int) -> int:
    # The length of the table is a power of two.
    return (before * 40_503 + after) & (len(graph.tabu) - 1)


@inlined
def is_tabu(graph: Graph, before: int, after: int) -> bool:
    """Whether `before` may not come to stand before `after` in this iteration."""
    return bool(graph.tabu[_tabu_slot(graph, before, after)] > graph.search[0].iteration)


@inlined
def _expiry(search: Search, tenure: int) -> int:
    """An iteration from one to two tenures ahead. Chance keeps the search out of long cycles."""
    return search.iteration + signed(tenure * (1 + draw(search)))


@inlined
def forbid_return(graph: Graph, move: Move) -> None:
    """Forbid what would undo a move that is about to be made."""
    search: Search = graph.search[0]
    nodes = graph.nodes
    own: Node = nodes[move.first]
    if move.choice != own.mode - own.first_mode:
        slot = _tabu_slot(graph, opening_node(graph, own.resource), move.first)
        graph.tabu[slot] = _expiry(search, search.resource_tenure)
        return

    until = _expiry(search, search.tenure)
    if is_task(graph, move.behind) and nodes[move.behind].rank > own.rank:
        passed = nodes[move.last].after
        while passed != nodes[move.behind].after:
            graph.tabu[_tabu_slot(graph, move.first, passed)] = until
            passed = nodes[passed].after
    else:
        passed = nodes[move.behind].after
        while passed != move.first:
            graph.tabu[_tabu_slot(graph, passed, move.first)] = until
            passed = nodes[passed].after


@inlined
def begin_iteration(search: Search) -> None:
    search.iteration += 1
    search.move_count = 0
    search.threshold = NEVER


@inlined
def _keep(graph: Graph, score: float, run: Run, choice: int, behind: int) -> None:
    """Sort a move into `graph.moves`. If that is full, the worst one goes."""
    search: Search = graph.search[0]
    moves = graph.moves
    score += TIE_BREAK * draw(search)
    place = min(search.move_count, search.moves_wanted - 1)
    if search.move_count >= search.moves_wanted and score >= moves[place].score:
        return
    while place > 0 and moves[place - 1].score > score:
        moves[place] = moves[place - 1]
        place -= 1

    move: Move = moves[place]
    move.score = score
    move.first = run.first
    move.last = run.last
    move.choice = choice
    move.behind = behind

    search.move_count = min(search.move_count + 1, search.moves_wanted)
    if search.move_count == search.moves_wanted:
        search.threshold = moves[search.move_count - 1].score


@inlined
def offer(
    graph: Graph, overrun: float, extra: float, tabu: bool, run: Run, choice: int, behind: int
) -> None:
    """Keep a move if it is among the best so far. Its score is `overrun` and the `extra` prices.

    A tabu move counts in full if it promises to beat the target. This is Glover's aspiration.
    """
    search: Search = graph.search[0]
    score = overrun + extra
    if tabu and not (search.aspires and max(overrun, score) < -TOLERANCE):
        if search.threshold < LAST_RESORT:
            return
        score = LAST_RESORT + draw(search)
    if score < search.threshold:
        _keep(graph, score, run, choice, behind)
