"""The screens: a supervisor's, and a worker's terminal. Both are clients of the daemon."""
