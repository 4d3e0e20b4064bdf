"""The variables that `annotation(absoluteValue = false)` makes differences. No front end passes it on."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from gridloop.compiler.frontends.omc.places import path_of
from gridloop.compiler.model import flat
from gridloop.compiler.sources import Sources
from gridloop.modelica_text.class_tree import ClassTree
from gridloop.modelica_text.elements import ClassText, Component, Modification

_KEY = "absoluteValue"


@dataclass(frozen=True)
class _Instance:
    """`given` are the modifications that reach it, the outermost first, each with the class that has it."""

    cls: ClassText | None
    given: tuple[tuple[Modification, ClassText], ...] = ()
    relative: bool = False


def with_differences(model: flat.Model, sources: Sources) -> flat.Model:
    """A component's annotation overrides its type's; without either, it is as the record around it."""
    if not any(_KEY in file.words for file in sources.files.values()):
        return model
    tree = ClassTree(sources.files)
    instances: dict[tuple[str, ...], _Instance] = {(): _Instance(sources.model)}

    def instance(path: tuple[str, ...]) -> _Instance:
        if path not in instances:
            instances[path] = _inside(instance(path[:-1]), path[-1], tree)
        return instances[path]

    marked = {
        name: replace(variable, relative=True)
        for name, variable in model.variables.items()
        if variable.type == "Real" and variable.unit and instance(path_of(name)).relative
    }
    return replace(model, variables=model.variables | marked)


def _inside(outer: _Instance, name: str, tree: ClassTree) -> _Instance:
    if outer.cls is None or name not in tree.components(outer.cls):
        return _Instance(None, relative=outer.relative)
    lineage = reversed(tree.lineage(outer.cls))
    given = (*outer.given, *((base.modification, cls) for cls in lineage for base in cls.bases))
    redeclared = list(_redeclared(given))
    component, owner = next(
        ((one, scope) for one, scope in redeclared if isinstance(one, Component) and one.name == name),
        tree.components(outer.cls)[name],
    )
    kind = component.type.replace(" ", "")
    short = (one for one, _ in redeclared if isinstance(one, ClassText) and one.name.endswith(f".{kind}"))
    cls = next(short, None) or tree.find(kind, owner)
    annotations = (component.annotation, *(one.annotation for one in reversed(tree.lineage(cls))))
    said = next((one[_KEY].text for one in annotations if _KEY in one), None)
    reaching = (*((one[name], scope) for one, scope in given if name in one), (component.modification, owner))
    return _Instance(cls, reaching, outer.relative if said is None else said == "false")


def _redeclared(given: tuple[tuple[Modification, ClassText], ...]) -> Iterator[tuple[object, ClassText]]:
    """What these modifications redeclare themselves, and not further in."""
    for modification, scope in given:
        for modifier in modification.modifiers if scope.redeclared else ():
            if not modifier.parts:
                within = (one for one in scope.redeclared if modifier.start <= one.start < modifier.end)
                yield min(within, key=lambda one: one.start, default=None), scope
