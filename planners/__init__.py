"""Decisions, as functions of a plant and a state."""
