"""What the daemon does differently in each flow."""
