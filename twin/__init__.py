"""The plant, its events and live state, and the simulation that mirrors it. No I/O."""
