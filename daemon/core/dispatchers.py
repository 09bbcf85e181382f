"""The dispatchers that answer `next_job` and `next_station` on the live floor."""

import gc

from planners.carried.rules import worker_dispatcher_for
from planners.queued.rules import station_dispatcher_for
from planners.rules import fallback_rule
from twin.plant.model import Plant


class Dispatchers:
    """The dispatchers of one rule, for one set of tables.

    A rule that looks ahead takes time for each answer, and needs a compiled kernel. Its plain
    stand-in, `fallback_rule`, answers while the daemon is in a hurry or that kernel is not ready.

    Attributes:
        for_stations: Chooses a station's next sublot, and the posts of the crew.
        for_workers: Chooses a worker's next piece, and that piece's stations.
        for_hurried_workers: The same, by the plain rule.
    """

    def __init__(self, plant: Plant, rule: str, may_compile: bool) -> None:
        """Unless it `may_compile`, workers get the plain rule until `use_compiled_rule`."""
        self._plant = plant
        self._rule = rule
        self._is_compiled = may_compile
        plain_rule = fallback_rule(rule)
        self.for_stations = station_dispatcher_for(plant, rule)
        self.for_workers = worker_dispatcher_for(plant, rule if may_compile else plain_rule)
        self.for_hurried_workers = worker_dispatcher_for(plant, plain_rule)

    def use_compiled_rule(self) -> None:
        """Take up the look-ahead, once a replan has left its kernel in the cache."""
        if self._is_compiled:
            return
        self._is_compiled = True
        self.for_workers = worker_dispatcher_for(self._plant, self._rule)
        gc.freeze()  # Or each full collection would go through all that the compiler loaded.
