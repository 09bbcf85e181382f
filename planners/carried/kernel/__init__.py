"""The twin of a carried plant once more, compiled: for look-ahead, forecasts and searches.

It takes the same turns as `twin.carried.model` and meets the same luck. A property test holds
the two equal, so a change to one needs the same change to the other.
"""
