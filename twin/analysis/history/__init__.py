"""A plant derived from a shop's production reports."""
