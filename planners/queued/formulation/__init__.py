"""From a plant and its state to the scheduling problem, and from a solver's result to a schedule.

This is the one place where the plant's rules become a solver's numbers.
"""
