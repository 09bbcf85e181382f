"""Forecasts, what-ifs and warnings of late orders."""
