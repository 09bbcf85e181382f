"""A queued plant: lots wait in front of stations, and stations pull the next sublot."""
