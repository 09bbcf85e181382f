"""Which piece each worker takes, and what each shift should make, in a carried plant."""
