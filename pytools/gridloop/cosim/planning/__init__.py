"""Checking a system and scheduling it, before any FMU's code runs."""
