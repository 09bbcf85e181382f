"""Reads what people keep in files: plants, orders, production logs, schedules and benchmarks.

A table passes through three packages. `formats` makes a grid of cells from a CSV file or a sheet,
`tables` finds the headings and rows in the grid, and `cells` gives each cell its value.
`tables/rows.py` tells the whole way.
"""
