"""A model between the stages: flat, then as scalar equations, with what it needs from outside."""
