"""What `specialising` hands to rumoca, and what it leaves to be mended in the flat model."""

from dataclasses import dataclass, field, replace

from gridloop.compiler.lowering.namespace import path
from gridloop.compiler.model import flat

Names = tuple[str, ...]  # the parts of a component's name, without subscripts


@dataclass(frozen=True)
class PassedRecord:
    """The value of a record that is another one, `a(r = q)`. rumoca copies the modifiers of `q` to the fields
    of `a.r`, which then do not follow those of `q`.

    `source` is named from within the first `depth` parts of the record's own name. The parts at the positions
    `split` are arrays that share it out. The fields in `modified` have values of their own.
    """

    source: str
    depth: int
    split: tuple[int, ...]
    modified: frozenset[Names]


@dataclass(frozen=True)
class Specialised:
    """The `model` to flatten, and the `text` of the classes that it needs, with the `places` of those lines.

    `protected` are components that had to be made public. `outer` are the variables that rumoca leaves
    without an equation, each with the number of parts that its name shares with that of its inner one.
    """

    model: str
    text: str = ""
    places: tuple[str, ...] = ()
    protected: set[Names] = field(default_factory=set)
    records: dict[Names, PassedRecord] = field(default_factory=dict)
    outer: dict[Names, int] = field(default_factory=dict)

    def mended(self, model: flat.Model) -> flat.Model:
        variables = dict(model.variables)
        for name in variables if self.protected or self.records or self.outer else ():
            parts = path(name)
            names = tuple(part for part, _ in parts)
            if any(names[:length] in self.protected for length in range(1, len(names) + 1)):
                variables[name] = replace(variables[name], final=True)
            if (
                names in self.outer
                and (inner := _spelt([*parts[: self.outer[names]], parts[-1]])) in variables
            ):
                variables[name] = replace(variables[name], binding=flat.Name(inner), fixed=None)
            length = next((k for k in range(1, len(names)) if names[:k] in self.records), 0)
            if length and variables[name].binding is not None:
                record = self.records[names[:length]]
                index = tuple(number for at in record.split for number in parts[at][1])
                source = _spelt([*parts[: record.depth], (record.source, index), *parts[length:]])
                is_modified = any(names[length:][: len(one)] == one for one in record.modified)
                if source in variables and not is_modified:
                    variables[name] = replace(variables[name], binding=flat.Name(source))
        return replace(model, variables=variables)


def _spelt(parts: list[tuple[str, tuple[int, ...]]]) -> str:
    return ".".join(f"{part}[{','.join(map(str, index))}]" if index else part for part, index in parts)
