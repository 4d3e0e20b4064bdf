"""What a model needs from outside its Modelica text."""

from dataclasses import dataclass, field
from pathlib import Path


@dataclass
class Externals:
    """`files` are all that a build has read, so that an edit of one starts a new build."""

    files: set[Path] = field(default_factory=set)
