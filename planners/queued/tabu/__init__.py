"""Tabu search on the disjunctive graph."""
