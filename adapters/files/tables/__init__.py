"""A grid of cells as the typed rows of one table."""
