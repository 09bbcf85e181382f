"""A new plan for a queued plant that is at work.

new_plan    the whole way, from the state to a `Plan`
shifting    the old schedule made to fit the floor as it is now
improving   a search for a better one, and whether it is worth the change
shortfall   how far a schedule falls short of pins and rush orders
changes     what a new schedule moves
"""
