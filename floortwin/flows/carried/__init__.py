"""The commands' work on a carried plant, where a worker takes a piece through all its steps."""
