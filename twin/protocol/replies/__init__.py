"""The daemon's replies, by subject. A field that may be `UNSET` is a key that may be absent."""
