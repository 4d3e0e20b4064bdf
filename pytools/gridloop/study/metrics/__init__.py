"""The table of the kinds of metric, and the trajectory that each reads."""
