"""The service: message, event, journal, state, reply; and the cycle of replanning."""
