"""The screens. They are MQTT clients like any other, and never read the database."""
