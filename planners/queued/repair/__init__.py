"""A new schedule for a floor that is at work."""
