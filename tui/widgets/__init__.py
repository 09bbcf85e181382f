"""Widgets and dialogs. They draw what they are given, and never talk to the daemon."""
