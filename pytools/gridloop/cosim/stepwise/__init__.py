"""A run that its caller steps: reading and setting between steps, its rows, and saved states."""
