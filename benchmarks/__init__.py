"""Measurements, each against a peer or baseline in the same run. See docs/figures.md."""
