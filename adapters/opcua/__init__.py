"""OPC UA, with asyncua."""
