"""One device's matching controller: its laws, how they are found, and their closed loop."""
