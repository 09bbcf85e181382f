"""Shift plans: how many pieces of each product each shift of a carried plant should release."""
