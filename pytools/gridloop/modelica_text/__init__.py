"""An outline of Modelica source, and writing it with users' text kept as text.

A `source_file` is cut into `tokens`, in which `outline` finds the classes and their `elements`. A `library`
looks classes up by name. `writer` spells names and values, and `block` a whole generated class.
"""
