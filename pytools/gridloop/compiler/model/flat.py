"""A flat Modelica model: variables, equations and functions, with arrays and calls not yet expanded."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

MOST_SCALARS = 1_000_000

Type = Literal["Real", "Integer", "Boolean", "String", "Enumeration", "Clock", "Object"]  # an external object


@dataclass(frozen=True, slots=True)
class Name:
    name: str


@dataclass(frozen=True, slots=True)
class Index:
    """`base[subscripts]`, where None is `:`."""

    base: "Expression"
    subscripts: tuple["Expression | None", ...]


@dataclass(frozen=True, slots=True)
class Field:
    base: "Expression"
    name: str


@dataclass(frozen=True, slots=True)
class Builtin:
    """An operator, such as `*`, or a function of the language, such as `der`."""

    name: str
    arguments: tuple["Expression", ...]


@dataclass(frozen=True, slots=True)
class Call:
    function: str
    arguments: tuple["Expression", ...]
    named: "Named" = ()


@dataclass(frozen=True, slots=True)
class PartialCall:
    """`function f(a = 1)`: a function as an argument, with some of its inputs given."""

    function: str
    named: "Named"


@dataclass(frozen=True, slots=True)
class Conditional:
    branches: tuple[tuple["Expression", "Expression"], ...]
    otherwise: "Expression"


@dataclass(frozen=True, slots=True)
class Comprehension:
    element: "Expression"
    indices: tuple[tuple[str, "Expression"], ...]


@dataclass(frozen=True, slots=True)
class Results:
    """`(a, , c)`, the left side of a call with several results."""

    targets: tuple["Expression | None", ...]


Expression = (
    bool
    | int
    | float
    | str
    | Name
    | Index
    | Field
    | Builtin
    | Call
    | Conditional
    | Comprehension
    | Results
    | PartialCall
)
Named = tuple[tuple[str, Expression], ...]
Branches = tuple[tuple[Expression, tuple["Statement", ...]], ...]


@dataclass(frozen=True, slots=True)
class Assign:
    target: Expression
    value: Expression
    place: str


@dataclass(frozen=True, slots=True)
class For:
    index: str
    values: Expression
    body: tuple["Statement", ...]
    place: str


@dataclass(frozen=True, slots=True)
class While:
    condition: Expression
    body: tuple["Statement", ...]
    place: str


@dataclass(frozen=True, slots=True)
class Break:
    place: str


@dataclass(frozen=True, slots=True)
class Return:
    place: str


@dataclass(frozen=True, slots=True)
class If:
    """Branches in order; `else` has the condition True."""

    branches: Branches
    place: str


@dataclass(frozen=True, slots=True)
class When:
    branches: Branches
    place: str


@dataclass(frozen=True, slots=True)
class Reinit:
    state: Expression
    value: Expression
    place: str


@dataclass(frozen=True, slots=True)
class Assert:
    condition: Expression
    message: Expression
    level: Expression | None
    place: str


@dataclass(frozen=True, slots=True)
class Terminate:
    message: Expression
    place: str


Statement = Assign | For | While | Break | Return | If | When | Reinit | Assert | Terminate


@dataclass(frozen=True, slots=True)
class Equation:
    """`left = right`, with the values of the loop indices that it mentions."""

    left: Expression
    right: Expression
    place: str
    indices: tuple[tuple[str, int], ...] = ()


@dataclass(frozen=True, slots=True)
class Algorithm:
    body: tuple[Statement, ...]


@dataclass(frozen=True, slots=True)
class Local:
    """A variable of a function. A size is None where the argument gives it."""

    name: str
    shape: tuple[Expression | None, ...]
    default: Expression | None
    record_fields: tuple[str, ...] | None
    type: Type = "Real"


@dataclass(frozen=True, slots=True)
class External:
    """`external "C" result = name(arguments)`, with the annotations that say where its code is."""

    language: str
    name: str
    arguments: tuple[Expression, ...]
    result: str | None
    includes: tuple[str, ...] = ()
    include_folders: tuple[str, ...] = ()
    libraries: tuple[str, ...] = ()
    library_folders: tuple[str, ...] = ()
    source_folders: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Function:
    """A function; or, with no outputs and `constructs` set, a record's constructor.

    `derivative` names the function of its annotation. An external object's names its `destructor`.
    """

    inputs: tuple[Local, ...]
    outputs: tuple[Local, ...]
    locals: tuple[Local, ...]
    body: tuple[Statement, ...]
    constructs: bool
    external: External | None = None
    derivative: str | None = None
    destructor: str | None = None


@dataclass(frozen=True, slots=True)
class Enumeration:
    name: str
    literals: tuple[str, ...]


@dataclass(frozen=True, slots=True, eq=False)
class Variable:
    """`causality` is that seen from outside the model. `start` is None where the source gives none.

    A `relative` one is a difference, such as a rise of temperature: the offset of its unit does not apply.
    """

    name: str
    type: Type
    shape: tuple[int, ...]
    variability: Literal["constant", "parameter", "discrete", "continuous"]
    causality: Literal["input", "output", "local"]
    place: str
    binding: Expression | None = None
    start: Expression | None = None
    fixed: tuple[bool, ...] | None = None
    minimum: Expression | None = None
    maximum: Expression | None = None
    nominal: Expression | None = None
    state_select: Expression | None = None
    unit: str = ""
    description: str = ""
    enumeration: Enumeration | None = None
    structural: bool = False
    final: bool = False
    relative: bool = False


@dataclass(frozen=True)
class Section:
    """What holds during simulation, or at initialisation."""

    equations: list[Equation] = field(default_factory=list)
    clauses: list[Statement] = field(default_factory=list)
    algorithms: list[Algorithm] = field(default_factory=list)
    alternatives: list["Alternatives"] = field(default_factory=list)


@dataclass(frozen=True)
class Alternatives:
    """An if-equation. Its `else` has the condition True."""

    branches: tuple[tuple[Expression, Section], ...]
    place: str


@dataclass(frozen=True)
class Model:
    """`roots` gives the file or folder of each top-level class, to which `modelica://` URIs refer.

    `files` are those that the front end may have read besides the Modelica text.
    """

    variables: dict[str, Variable]
    running: Section
    initial: Section
    functions: dict[str, Function]
    literals: dict[str, int]
    roots: dict[str, Path] = field(default_factory=dict)
    files: frozenset[Path] = frozenset()
