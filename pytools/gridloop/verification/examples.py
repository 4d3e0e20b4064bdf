"""The models that a name stands for: itself, or the examples in a package."""

from pathlib import Path

from gridloop.compiler import Request
from gridloop.compiler.libraries import classes_in
from gridloop.compiler.sources import gather, roots_for
from gridloop.errors import InputError
from gridloop.modelica_text.elements import ClassText
from gridloop.modelica_text.outline import classes
from gridloop.modelica_text.source_file import read


def models_named(request: Request) -> list[str]:
    """If `request.model` is a package, its complete models that have an `experiment`, at any depth."""
    name = request.model
    if name.endswith(".mo") and Path(name).is_file():
        raise InputError(f"{name} is a file. Name a model or package in it, and give the file with --source.")
    found = [one for root in roots_for(request) for one in _classes_toward(root, name.split(".")[1:])]
    package = next((one for one in found if one.name == name and one.kind == "package"), None)
    if package is None:
        return [gather(request).model.name]
    examples = [one.name for one in found if one.name.startswith(f"{name}.") and _is_example(one)]
    if not examples:
        raise InputError(
            f"{package.place}: no model in {name} has an `experiment` annotation. Name the models, "
            "or give each an experiment, such as annotation(experiment(StopTime = 10))."
        )
    return sorted(set(examples))


def _classes_toward(path: Path, parts: list[str]) -> list[ClassText]:
    """The classes of the files on the way to the package whose name goes on with `parts`, and below it."""
    if not path.is_dir():
        return list(classes(read(path)))
    children = (one for one in classes_in(path) if not parts or one.name.removesuffix(".mo") == parts[0])
    return [
        *classes(read(path / "package.mo")),
        *(one for child in children for one in _classes_toward(child, parts[1:])),
    ]


def _is_example(one: ClassText) -> bool:
    return one.kind in ("model", "block", "class") and not one.partial and "experiment" in one.annotation
