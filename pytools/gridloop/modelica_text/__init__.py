"""An outline of Modelica source, and writing it with users' text kept as text."""
