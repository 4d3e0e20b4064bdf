"""One FMU: its archive, its description and its native code."""
