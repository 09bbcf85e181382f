"""One migration for each format. A released one is never changed."""
