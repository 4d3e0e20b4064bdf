"""Statements, run symbolically: algorithm sections, functions and the insides of when-clauses."""
