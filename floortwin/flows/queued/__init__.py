"""The commands' work on a queued plant, where lots wait at stations."""
