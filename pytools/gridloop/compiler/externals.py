"""What a model needs from outside its Modelica text."""

from dataclasses import dataclass, field
from pathlib import Path


@dataclass
class Externals:
    """`files` are all that a build has read, so that an edit of one starts a new build.

    `roots` are the flat model's. `resources` are what the FMU carries, by their names in it. `runtime` names
    the optional files of the runtime that the model includes, and `table_cells` counts the numbers of those
    tables that follow parameters.
    """

    files: set[Path] = field(default_factory=set)
    roots: dict[str, Path] = field(default_factory=dict)
    resources: dict[str, Path] = field(default_factory=dict)
    runtime: set[str] = field(default_factory=set)
    table_cells: int = 0

    def include(self, name: str) -> str:
        """The line of C that brings in an optional file of the runtime."""
        self.runtime.add(name)
        return f'#include "{name}"\n'
