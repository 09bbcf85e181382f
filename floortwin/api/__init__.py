"""The functions of the Python API, which the offline commands also call."""
