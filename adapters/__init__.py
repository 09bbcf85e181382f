"""The outside: files, MQTT, machines, the database, systemd and metrics."""
