"""The dispatchers of a queued plant: which sublot an idle station takes now, and who tends it.

There are three: `following.FollowSchedule`, `queues.QueueRule` and `tables.DecisionTables`. Each
is a function of plant and state. The twin asks at every event, so an answer must be cheap.
"""
