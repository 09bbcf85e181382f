"""Requests, replies and results, as the daemon, the screens and the commands share them."""
