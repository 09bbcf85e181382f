"""What tests and benchmarks share: plants, a daemon in process, and real servers."""
