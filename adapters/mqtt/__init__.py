"""MQTT: a link to a broker, a client of the daemon, and a broker for trials."""
