"""Parsers, each of which reads one cell as a name, a number or a time.

A parser takes a cell that is not empty and the `Spelling` of its table. It returns the value, or
raises `CellError` with the cause and a remedy. It never guesses where two readings are likely.
"""
