"""Solvers that start from the solution in force, and change no more of it than pays."""
