"""The commands: their options, and how they print for people.

A command's docstring is its help. Each command imports what is slow to load only when it runs.
"""
