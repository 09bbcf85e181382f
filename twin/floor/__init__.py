"""Questions about a plant in a state that do not depend on its flow."""
