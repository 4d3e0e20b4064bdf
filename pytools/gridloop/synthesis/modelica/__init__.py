"""A design as Modelica source: a block for each matching controller, their package, and a test bench."""
