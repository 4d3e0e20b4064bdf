"""What a model needs from outside its Modelica text."""

from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Wrapper:
    """The C that calls an external function with arrays of doubles.

    `function` is its Modelica name, and `name` that in C. `prototype` serves unless it `has_header`.
    """

    function: str
    name: str
    prototype: str
    body: tuple[str, ...]
    takes_object: bool
    has_header: bool


@dataclass
class UserCode:
    """The user's C.

    `includes` are the texts of Include annotations, each with the first function that has it. `files` hold
    the sources and headers by their names in the FMU, `names` give those names, and `units` are compiled by
    themselves. `wrappers` and `strings` are numbered. `sites` counts calls, and `memory` the numbers that
    the runtime remembers of them. `is_sampled` says that a when-clause makes one, and `may_use_statics`
    that it has no object to keep a state in. `is_differenced` says that a derivative comes from finite
    differences, and `is_differentiating` that a derivative function is being lowered.
    """

    includes: dict[str, str] = field(default_factory=dict)
    files: dict[str, bytes] = field(default_factory=dict)
    names: dict[Path, str] = field(default_factory=dict)
    units: list[str] = field(default_factory=list)
    wrappers: dict[Wrapper, int] = field(default_factory=dict)
    strings: dict[str, int] = field(default_factory=dict)
    sites: int = 0
    objects: int = 0
    memory: int = 0
    is_sampled: bool = False
    may_use_statics: bool = False
    is_differenced: bool = False
    is_differentiating: bool = False

    @property
    def has_state(self) -> bool:
        """Whether it may keep something that a saved state would lack."""
        return self.objects > 0 or self.is_sampled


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
    code: UserCode = field(default_factory=UserCode)

    def include(self, name: str) -> str:
        """The line of C that brings in an optional file of the runtime."""
        self.runtime.add(name)
        return f'#include "{name}"\n'
