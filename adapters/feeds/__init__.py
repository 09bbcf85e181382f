"""What machines report, whatever the protocol."""
