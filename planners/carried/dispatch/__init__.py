"""Which job and which station are next."""
