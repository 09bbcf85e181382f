"""Who tends which station, where there are fewer workers than stations."""
