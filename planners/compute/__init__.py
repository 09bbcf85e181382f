"""What all searches run on: compiled kernels, the stopwatch, batches and OR-Tools."""
