"""The demo: a simulated floor that talks to a real daemon."""
