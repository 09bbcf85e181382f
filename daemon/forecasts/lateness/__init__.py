"""Why an order is likely to be late."""
