"""Scalar equations to a program: states chosen, equations matched, sorted and torn."""
