"""The six pages of the supervisor's screen."""
