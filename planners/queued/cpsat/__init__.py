"""The scheduling problem in CP-SAT."""
