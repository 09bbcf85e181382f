"""A plant and its state, put into the arrays of the kernel."""
