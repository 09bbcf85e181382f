"""The multi-agent method of predictive-reactive scheduling.

An agent for each machine proposes moves, and cares only for when its own last sublot ends. The
coordinator takes what improves the schedule, drops what worsens it, and puts a tie to the vote.
"""

from dataclasses import dataclass, replace

import numpy as np

from planners.compute import stopwatch
from planners.compute.compiled import draw, kernel, signed
from planners.compute.records import Array
from planners.queued.problem.model import Problem, Solution
from planners.queued.tabu.graph import Graph, aim, last_on, price, relocate
from planners.queued.tabu.neighbourhood import offer_all, whole_run
from planners.queued.tabu.search import forbid_return, try_move
from planners.queued.tabu.searcher import TRIED_EXACTLY, Searcher
from twin.times import NEVER, TOLERANCE

RUNS_LOOKED_AT = 10
QUIET_ROUNDS = 60


@kernel
def _propose(g: Graph, station: int, tasks: Array, withdraw: bool, ends: Array) -> bool:
    """Make the machine's best move of some of `tasks`, or `withdraw` the move last made."""
    facts, move, count = g.facts[0], g.moves[0], len(g.order)
    if not withdraw:
        aim(g, facts.makespan)
        facts.moves, facts.threshold, facts.iteration = 0, NEVER, facts.iteration + 1
        for _ in range(RUNS_LOOKED_AT):
            index = signed(tasks[signed(draw(facts) * len(tasks))])
            (first, last), node = whole_run(g, index), g.nodes[index]
            if first >= 0 and (node.station == station or node.late_end <= node.end + TOLERANCE):
                offer_all(g, first, last, count, count, station)
        best, lowest = -1, NEVER
        for index in range(facts.moves):
            own = g.nodes[g.moves[index].first].station == station
            end = try_move(g, g.moves[index], station) if own else ends[station] - TOLERANCE
            if end <= ends[station] and end < lowest and g.moves[index].score < 1e9:
                best, lowest = index, end
        if best < 0:
            return False
        g.moves[0] = g.moves[best]
        forbid_return(g, move)
    node = g.nodes[move.first]
    back = node.option - node.first_option, signed(node.prev)
    relocate(g, move.first, move.last, move.choice, move.after)
    move.choice, move.after = back
    price(g)
    for each in range(len(ends)):
        ends[each] = last_on(g, each).end
    return True


@dataclass
class MachineAgent:
    """It moves its own sublots and may take one that holds up the plant, but hands none away."""

    station: int
    tasks: Array

    def propose(self, searcher: Searcher, ends: Array) -> bool:
        stopwatch.count((20 + 0.2 * len(searcher.problem)) * stopwatch.MICROSECOND)
        return _propose(searcher.graph, self.station, self.tasks, False, ends)

    def vote(self, before: Array, after: Array, largest_change: float) -> float:
        """From -1 to 1, by how much sooner its last sublot would end."""
        return float(before[self.station] - after[self.station]) / largest_change


class Coordinator:
    def __init__(self, searcher: Searcher, agents: list[MachineAgent]) -> None:
        self.searcher, self.agents = searcher, agents
        self._ends = np.zeros(len(searcher.problem.stations))
        np.maximum.at(self._ends, searcher.nodes["station"], searcher.nodes["end"])

    def hear(self, agent: MachineAgent) -> bool:
        """Whether the agent had a proposal, and it was taken."""
        facts, before = self.searcher.facts, self._ends.copy()
        cost = float(facts["cost"])
        if not agent.propose(self.searcher, self._ends):
            return False
        gain = cost - float(facts["cost"])
        if gain > TOLERANCE or gain > -TOLERANCE and self._votes(before) > 0:
            return True
        _propose(self.searcher.graph, agent.station, agent.tasks, True, self._ends)
        return False

    def _votes(self, before: Array) -> float:
        largest = float(np.abs(before - self._ends).max())
        return (
            sum(each.vote(before, self._ends, largest) for each in self.agents)
            if largest > TOLERANCE
            else 0.0
        )


def negotiated(
    problem: Problem, master: Solution, window: int, seconds: float, seed: int
) -> Solution:
    """The agents arrange the `window` sublots that follow the fixed ones in the master plan."""
    searcher, tasks = Searcher(problem), problem.tasks.copy()
    searcher.lay_out(master)
    by_start = np.argsort(searcher.nodes["start"], kind="stable")
    inside = by_start[tasks["fixed"][by_start] == 0][:window]
    tasks["pinned"][~np.isin(tasks["group"], tasks["group"][inside])] = 1
    searcher = Searcher(replace(problem, tasks=tasks), seed)
    searcher.lay_out(master)
    searcher.facts["wanted"], searcher.facts["tenure"], searcher.facts["station_tenure"] = (
        TRIED_EXACTLY,
        50,
        50,
    )
    able = (
        np.intersect1d(problem.owners[problem.options["station"] == k], inside)
        for k in range(len(problem.stations))
    )
    agents = [MachineAgent(station, own) for station, own in enumerate(able) if len(own)]
    coordinator, quiet = Coordinator(searcher, agents), 0
    if agents:
        coordinator.hear(agents[0])  # Compiles, if need be.
    deadline = stopwatch.now() + seconds
    while agents and quiet < QUIET_ROUNDS and stopwatch.now() < deadline:
        quiet = 0 if sum(map(coordinator.hear, agents)) else quiet + 1
    return searcher.lay_out(Solution(searcher.nodes["option"].copy(), searcher.graph.order.copy()))
