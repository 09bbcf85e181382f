"""New tables, taken on under a floor that is at work."""
