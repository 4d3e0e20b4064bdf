"""Periodic clocks and the equations that they drive, turned into sample() and when-equations."""
