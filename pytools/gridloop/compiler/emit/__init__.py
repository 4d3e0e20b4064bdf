"""A program as C."""
