"""Which sublot runs where and when, in a queued plant."""
