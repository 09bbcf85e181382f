"""The events by subject. `twin.state.events` gathers them, and `effects` has the same modules."""
