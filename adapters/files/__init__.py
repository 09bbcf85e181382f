"""Plants and results as files."""
