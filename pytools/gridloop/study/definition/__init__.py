"""The keys of a study file, and how overrides make one case of it."""
