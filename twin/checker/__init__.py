"""Whether a schedule keeps the plant's rules.

The checker imports no solver, and works out sublots, precedence, setups and tending by itself.
It does share the plant's look-ups with the solvers (minutes, setups, travel, shifts, crews and
stops) and the arithmetic of time spans, so it cannot find a fault in those.
"""
