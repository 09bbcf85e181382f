"""What the commands do differently for a carried and for a queued plant."""
