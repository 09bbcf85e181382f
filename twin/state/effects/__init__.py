"""What each event does to the state. The modules mirror those of `event_types`."""
