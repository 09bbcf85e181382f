"""What the commands share: their options, their output and their way to a daemon."""
