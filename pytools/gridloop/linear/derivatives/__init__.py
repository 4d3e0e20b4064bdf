"""A linear model from the derivatives of each FMU, joined by the system's connections."""
