"""The multi-agent method of predictive-reactive scheduling.

An agent for each machine proposes moves, and cares only for when its own last task ends. The
coordinator takes what improves the schedule, drops what worsens it, and puts a tie to the vote.
The agents take their moves from the neighbourhood of the tabu search.
"""

from dataclasses import dataclass, replace

import numpy as np

from planners.compute import stopwatch
from planners.compute.compiled import draw_below, kernel, signed, spliced
from planners.compute.records import Array
from planners.queued.problem.features import FLEXIBLE_JOB_SHOP, refuse_unsupported
from planners.queued.problem.model import Problem, Solution
from planners.queued.tabu.candidates import LAST_RESORT, begin_iteration, forbid_return
from planners.queued.tabu.graph import evaluate, last_end_on, relocate, set_target
from planners.queued.tabu.iteration import try_move
from planners.queued.tabu.layout import NONE, Graph, Move, Node, Search
from planners.queued.tabu.neighbourhood import offer_all
from planners.queued.tabu.runs import whole_run
from planners.queued.tabu.searcher import Searcher, TabuParams
from twin.times import NEVER, TOLERANCE

SUPPORTS = FLEXIBLE_JOB_SHOP
PARAMS = TabuParams(tenure=50, resource_tenure=50, exact=True)
"""A long tenure keeps an agent from proposing the same again and again."""
RUNS_LOOKED_AT = 10
"""For each proposal."""
QUIET_ROUNDS = 60
"""After so many rounds in which no proposal is taken, the negotiation ends."""


@spliced
def _best_proposal(graph: Graph, resource: int, tasks: Array, ends: Array) -> int:
    """The place in `graph.moves` of the move that the agent likes best, or NONE."""
    search: Search = graph.search[0]
    set_target(graph, search.makespan)
    begin_iteration(search)
    no_block = len(graph.order)
    for _ in range(RUNS_LOOKED_AT):
        task = signed(tasks[draw_below(search, len(tasks))])
        node: Node = graph.nodes[task]
        first, last = whole_run(graph, task)
        is_critical = node.late_end <= node.end + TOLERANCE
        if first != NONE and (node.resource == resource or is_critical):
            offer_all(graph, first, last, no_block, no_block, resource)

    best = NONE
    lowest = NEVER
    for index in range(search.move_count):
        move: Move = graph.moves[index]
        # Taking a critical task from another machine counts as the least of gains.
        end = ends[resource] - TOLERANCE
        if graph.nodes[move.first].resource == resource:
            end = try_move(graph, move, resource)
        if end <= ends[resource] and end < lowest and move.score < LAST_RESORT:
            best = index
            lowest = end
    return best


@kernel
def _propose(graph: Graph, resource: int, tasks: Array, withdraw: bool, ends: Array) -> bool:
    """Make the agent's best move of some of its `tasks`, or `withdraw` the move last made.

    Tells whether there was one. `ends` is kept at when each resource's last task ends.
    """
    move: Move = graph.moves[0]
    if not withdraw:
        best = _best_proposal(graph, resource, tasks, ends)
        if best == NONE:
            return False
        graph.moves[0] = graph.moves[best]
        forbid_return(graph, move)

    node: Node = graph.nodes[move.first]
    old_choice = node.mode - node.first_mode
    old_behind = signed(node.before)
    relocate(graph, move.first, move.last, move.choice, move.behind)
    # The move becomes its own opposite, ready to be withdrawn.
    move.choice = old_choice
    move.behind = old_behind
    evaluate(graph)
    for other in range(len(ends)):
        ends[other] = last_end_on(graph, other)
    return True


@dataclass
class MachineAgent:
    """It moves its own tasks and may take one that holds up the plant, but hands none away."""

    resource: int
    tasks: Array
    """Those in the window that its machine could run."""

    def propose(self, searcher: Searcher, ends: Array) -> bool:
        """Make its best move, if it has one."""
        stopwatch.count((20 + 0.2 * len(searcher.problem)) * stopwatch.MICROSECOND)
        return _propose(searcher.graph, self.resource, self.tasks, False, ends)

    def withdraw(self, searcher: Searcher, ends: Array) -> None:
        _propose(searcher.graph, self.resource, self.tasks, True, ends)

    def vote(self, before: Array, after: Array, largest_change: float) -> float:
        """From -1 to 1, by how much sooner its last task would end."""
        return float(before[self.resource] - after[self.resource]) / largest_change


class Coordinator:
    """Decides on the agents' proposals for the searcher's current solution."""

    def __init__(self, searcher: Searcher, agents: list[MachineAgent]) -> None:
        self.searcher = searcher
        self.agents = agents
        self._ends = np.zeros(len(searcher.problem.resources))
        np.maximum.at(self._ends, searcher.nodes["resource"], searcher.nodes["end"])

    def hear(self, agent: MachineAgent) -> bool:
        """Whether the agent had a proposal, and it was taken."""
        ends_before = self._ends.copy()
        cost_before = self.searcher.cost
        if not agent.propose(self.searcher, self._ends):
            return False
        gain = cost_before - self.searcher.cost
        is_tie = -TOLERANCE < gain <= TOLERANCE
        if gain > TOLERANCE or (is_tie and self._votes(ends_before) > 0):
            return True
        agent.withdraw(self.searcher, self._ends)
        return False

    def _votes(self, ends_before: Array) -> float:
        largest_change = float(np.abs(ends_before - self._ends).max())
        if largest_change <= TOLERANCE:
            return 0.0
        return sum(agent.vote(ends_before, self._ends, largest_change) for agent in self.agents)


def negotiated(
    problem: Problem, master: Solution, window: int, seconds: float, seed: int
) -> Solution:
    """Have the agents arrange the `window` tasks that follow the fixed ones in the master plan."""
    refuse_unsupported(problem, "agents", SUPPORTS)
    searcher = Searcher(problem)
    searcher.lay_out(master)
    by_start = np.argsort(searcher.nodes["start"], kind="stable")
    in_window = by_start[~problem.tasks["fixed"][by_start]][:window]

    tasks = problem.tasks.copy()
    tasks["pinned"] |= ~np.isin(tasks["group"], tasks["group"][in_window])
    searcher = Searcher(replace(problem, tasks=tasks), seed)
    searcher.lay_out(master)
    searcher.set_params(PARAMS)
    agents = []
    for resource in range(len(problem.resources)):
        own_tasks = np.intersect1d(problem.tasks_for(resource), in_window)
        if len(own_tasks):
            agents.append(MachineAgent(resource, own_tasks))

    if agents:
        _negotiate(Coordinator(searcher, agents), seconds)
    return searcher.lay_out(Solution(searcher.nodes["mode"].copy(), searcher.graph.order.copy()))


def _negotiate(coordinator: Coordinator, seconds: float) -> None:
    coordinator.hear(coordinator.agents[0])  # This may compile, which is not counted.
    deadline = stopwatch.now() + seconds
    quiet_rounds = 0
    while quiet_rounds < QUIET_ROUNDS and stopwatch.now() < deadline:
        were_taken = [coordinator.hear(agent) for agent in coordinator.agents]
        quiet_rounds = 0 if any(were_taken) else quiet_rounds + 1
