"""Runs paced by the wall clock, and their signals over UDP."""
