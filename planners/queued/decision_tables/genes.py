"""A station's decision table as eleven genes, each -1, 0 or 1.

The first nine are conditions on the queues of the station and its two neighbours. With 1 a
condition must hold, with -1 it must not, and with 0 it plays no part. If all are as they must be,
the station chooses by the strategy of the tenth gene. Otherwise, or if that gene is 0, it chooses
by the strategy of the eleventh.
"""

CONDITION_COUNT = 9
THEN_GENE = 9
OTHERWISE_GENE = 10
GENES = 11

PREVIOUS, OWN, NEXT, ONWARD = range(4)
"""The queues, as the times of their jobs. ONWARD is the own one with the next station's times."""
LOAD, LONGEST, SHORTEST, MEDIAN = range(4)
"""The figures of a queue. Those of an empty one are 0."""

CONDITIONS = (
    (NEXT, LOAD, OWN, LONGEST),
    (OWN, LOAD, PREVIOUS, LONGEST),
    (NEXT, SHORTEST, OWN, SHORTEST),
    (NEXT, MEDIAN, ONWARD, LONGEST),
    (OWN, SHORTEST, PREVIOUS, SHORTEST),
    (PREVIOUS, LONGEST, OWN, LONGEST),
    (PREVIOUS, LOAD, OWN, LOAD),
    (OWN, LONGEST, NEXT, LONGEST),
    (PREVIOUS, MEDIAN, OWN, LONGEST),
)
"""Each says that a figure of one queue is above a figure of another."""

THEN = {1: "longest", -1: "shortest", 0: None}
OTHERWISE = {1: "longest with next", -1: "median", 0: "shortest with next"}

SPT = (0,) * CONDITION_COUNT + (-1, 0)
"""The table that always takes the shortest job."""
