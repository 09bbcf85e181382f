"""What the SimPy models of both flows share: the engine, randomness, choices and outcomes."""
