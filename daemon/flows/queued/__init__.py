"""Messages about lots that wait at stations."""
