"""The handlers that both flows share. `daemon.context` gives the rules for a handler."""
