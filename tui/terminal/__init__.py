"""A worker's terminal."""
