"""What the SimPy models of both flows share."""
