"""The plant: its tables, its settings, and the rules that they give."""
