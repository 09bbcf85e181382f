"""What a supervisor's keys do: the dialogs that they open and the messages that they send."""
