"""The crews' side of dispatch: who is at work, and who tends which station now."""
