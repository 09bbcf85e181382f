"""The live state, the events that change it, and the plan in force. These are stored formats."""
