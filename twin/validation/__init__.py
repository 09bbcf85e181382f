"""What is wrong with a plant's tables, and what is worth a warning."""
