"""Whether a schedule keeps the plant's rules. It shares no code with any solver."""
