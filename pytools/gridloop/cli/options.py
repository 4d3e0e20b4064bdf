"""The arguments that every command on a study shares."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gridloop.errors import InputError

if TYPE_CHECKING:
    from gridloop.documents.document import Table
    from gridloop.study import Study


class CompilerName(StrEnum):
    embedded = "embedded"
    openmodelica = "openmodelica"


class FrontEndName(StrEnum):
    auto = "auto"
    rumoca = "rumoca"
    openmodelica = "openmodelica"


StudyArgument = Annotated[
    str, typer.Argument(metavar="STUDY", help="A study file, its folder, or a name from `gridloop list`.")
]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="C.P=VALUE", help="Set a parameter, a constant or a key of the study."),
]
InputOption = Annotated[
    list[str] | None,
    typer.Option("--input", metavar="C.U=FILE[:COLUMN]", help="Drive an input from a recording."),
]
VariantOption = Annotated[
    list[str] | None,
    typer.Option("--variant", metavar="NAME", help="Run only this variant; may be repeated."),
]
CompilerOption = Annotated[
    CompilerName | None, typer.Option("--compiler", help="Build every model with this compiler.")
]
FrontEndOption = Annotated[
    FrontEndName | None, typer.Option("--front-end", help="Flatten every model with this front end.")
]
LibraryOption = Annotated[
    list[Path] | None,
    typer.Option("--library", metavar="DIR", help="A folder that holds further Modelica packages."),
]
TimeoutOption = Annotated[
    float | None, typer.Option("--timeout", metavar="SECONDS", help="Stop a run that takes longer.")
]


def load_study(
    study: "str | Study",
    settings: list[str] | None = None,
    inputs: list[str] | None = None,
    compiler: CompilerName | None = None,
    libraries: list[Path] | None = None,
    timeout: float | None = None,
    front_end: FrontEndName | None = None,
) -> "Study":
    """The study with the options above applied."""
    from gridloop.documents.document import parse_value
    from gridloop.study import Study

    loaded = Study.load(
        study,
        compiler=compiler.value if compiler else None,
        front_end=front_end.value if front_end else None,
        libraries=libraries or (),
    )
    for text in settings or ():
        key, value = assignment("--set", text, "component.parameter=VALUE")
        loaded = loaded.with_values({key: parse_value(value, f"--set {text}")}, place=f"--set {text}")
    for text in inputs or ():
        key, value = assignment("--input", text, "component.input=FILE[:COLUMN]")
        loaded = loaded.with_inputs({key: value}, place=f"--input {text}")
    if timeout is not None:
        loaded = loaded.with_values({"simulation.timeout": timeout}, place="--timeout")
    return loaded


def assignments(settings: list[str] | None) -> "Table":
    """The values of `--set` for a specification, each with its place."""
    from gridloop.documents.document import Table, parse_value

    values = Table("--set")
    for text in settings or ():
        key, value = assignment("--set", text, "KEY=VALUE")
        values.put(key, parse_value(value, f"--set {text}"), f"--set {text}")
    return values


def assignment(option: str, text: str, form: str) -> tuple[str, str]:
    """The two sides of an option's `NAME=VALUE`."""
    key, _, value = (part.strip() for part in text.partition("="))
    if not key or not value:
        raise InputError(f"{option} {text}: write it as {option} {form}, without spaces.")
    return key, value
