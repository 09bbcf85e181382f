"""The replies to queries: the floor as supervisors see it. A view changes nothing."""
