"""The way of a message: request, handler, events, journal, reply."""
