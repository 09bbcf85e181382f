"""Carried flow: a worker takes one piece through all its steps."""
