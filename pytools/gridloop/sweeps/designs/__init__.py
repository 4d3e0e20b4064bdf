"""Sweeps of a design specification: at each point the controllers are designed, and their loops closed."""
