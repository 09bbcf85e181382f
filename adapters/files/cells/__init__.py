"""The text of one cell as a name, a number or a time."""
