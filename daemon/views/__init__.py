"""The state as supervisors see it."""
