"""The running process: its connections, its loop and its background work."""
