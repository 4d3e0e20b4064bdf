"""Modelica text to a flat model. A front end is whatever returns a `flat.Model`."""
