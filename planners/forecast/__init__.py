"""When orders will be finished, from many runs of the twin."""
