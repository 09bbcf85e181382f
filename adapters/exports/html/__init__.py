"""The parts of a self-contained HTML page: its frame, and charts in SVG."""
