"""The records and arrays that the compiled search works on.

There is one node for each task, and two more for each resource. Its opening node stands before its
first task and its closing node after its last, so that every task has a neighbour on both sides:

    nodes:  0 .. tasks - 1  |  an opening node for each resource  |  a closing node for each

A subcontractor has no sequence. Each of its tasks has the opening node before it and the closing
node after it, but those two stay each other's neighbours.

Times named `local_...` are on the resource's own clock, which stands still in its pauses. All
others are on the real clock. See `planners.queued.problem.calendars`.
"""

from dataclasses import dataclass
from typing import NamedTuple

from planners.compute.compiled import spliced
from planners.compute.records import Array, Index

TOGETHER, ONE_STATION, FREE = range(3)
"""The sublot rules, in the order of `SUBLOT_RULES`."""

MODES, ORDER = range(2)
"""The two rows of an array that holds a solution."""

NONE = -1
"""In place of a node or a resource."""


@dataclass
class Node:
    """A task, with all that the search reads of it in one place."""

    # Copied from the task, and described there.
    lot: Index
    group: Index
    first_mode: int
    end_mode: int
    first_predecessor: Index
    end_predecessor: Index
    first_successor: Index
    end_successor: Index
    due_date: Index
    fixed: bool
    pinned: bool
    parted: bool

    group_size: Index
    home: Index
    """The resource that it had before this search. Leaving it may have a price."""

    # Its mode in the current solution, and a copy of that mode.
    mode: int
    resource: Index
    family: Index
    duration: float
    release: float
    lag: float

    # Its place in the current solution.
    before: Index
    """The node before it on its resource."""
    after: Index
    """The node after it on its resource."""
    setup: float
    """The minutes of the setup from the node before."""
    rank: int
    """Its place in `Graph.order`."""

    # The head: its earliest times.
    local_ready: float
    """When its release and its predecessors let it start."""
    local_end: float
    """When it ends."""
    start: float
    end: float
    pause_hint: int
    staffed_pause_hint: Index

    # The tail: its latest times at which the target and the deadlines still hold.
    local_limit: float
    """When its successors need it to end."""
    local_late_start: float
    """When it must start for them, and for the nodes after it on its resource."""
    late_start: float
    late_end: float
    late_pause_hint: int

    is_marked: bool
    """For one function at a time, which leaves every node unmarked."""


@dataclass
class Move:
    """Take the run from `first` to `last` out of its sequence, and put it behind `behind`."""

    first: int
    last: int
    choice: int
    """The mode that each of its tasks gets, counted from the task's first."""
    behind: int
    score: float
    """An estimate of what it does to the cost. The lower the better."""


@dataclass
class Search:
    """The single values of a search."""

    # About the problem. The flags spare plain problems the work for what they lack.
    sublot_rule: int
    has_pauses: bool
    has_setups: bool
    has_lags: bool
    has_outside: bool
    chains_outside: bool
    """Whether the sublots of a step are linked at a subcontractor, so that they move as one."""

    # From `TabuParams`, and described there.
    tenure: int
    resource_tenure: int
    side_moves: int
    work_bias: float
    work_price: float
    load_price: float
    load_cap: float

    move_price: float
    """What each task costs that is away from its home."""
    moves_wanted: int
    """How many moves an iteration keeps. If more than one, it tries each before it chooses."""

    # About the current solution.
    makespan: float
    tardiness: float
    workload: float
    moved_count: int
    """The number of tasks that are not on their home."""
    cost: float
    target: float
    """The makespan against which the tails were worked out."""

    # About the current iteration.
    move_count: int
    threshold: float
    """The score that a move must beat to be kept."""
    aspires: bool
    """Whether a tabu move is allowed if it promises to beat the target."""

    # About the whole search.
    random_state: int
    iteration: int
    best_cost: float
    stall: int
    """The iterations since the best solution was met."""
    archive_count: int
    archive_tardiness: float
    """The most tardiness that an archived solution may have."""


class Graph(NamedTuple):
    """All arrays of one search. Those from `modes` to `travel` are the problem's, and only read."""

    search: Array
    """One `Search`."""
    nodes: Array
    order: Array
    """The tasks in a topological order: each stands behind all that it waits for."""
    modes: Array
    arcs: Array
    resources: Array
    pauses: Array
    setup_squares: Array
    setup_rules: Array
    travel: Array
    due_dates: Array
    loads: Array
    """The minutes of processing on each resource."""
    moves: Array
    """The best moves of this iteration, the best first."""
    tabu: Array
    """By the hash of a pair of nodes: the iteration until which that pair is forbidden."""
    scratch: Array
    """Room for a list of tasks, for one function at a time."""


@spliced
def is_task(graph: Graph, node: int) -> bool:
    return node < len(graph.order)


@spliced
def opening_node(graph: Graph, resource: int) -> int:
    return len(graph.order) + resource


@spliced
def closing_node(graph: Graph, resource: int) -> int:
    return len(graph.order) + len(graph.resources) + resource
