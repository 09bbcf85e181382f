"""Whether a schedule keeps the plant's rules. Start at `faults`.

The checker is the second opinion on every solver, so it shares no arithmetic with them. It takes
the tables' data and the state, and works out sublots, durations, setups, lags, stops and crews by
itself. It shares only the calendar, which lays weekly shifts out in the plant's time zone.
"""
