"""The records that the state is made of. `twin.state.model` gathers them."""
