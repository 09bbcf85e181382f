"""How many pieces of what each shift of a carried plant should release."""
