"""A run's results: their files, their record and their report."""
