"""The work of the offline commands, apart from any printing.

Most modules have two entries. The commands call the one that returns a typed result. The other
belongs to the public Python API, and returns the same result as a plain dict.
"""
