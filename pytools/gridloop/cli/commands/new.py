"""`gridloop new`."""

from pathlib import Path
from typing import Annotated

import typer

from gridloop.cli.options import LibraryOption
from gridloop.cli.terminal import print_line


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder for the new study.")],
    template: Annotated[
        str | None, typer.Option("--from", metavar="STUDY", help="Copy this study, with its models and data.")
    ] = None,
    source: Annotated[
        Path | None,
        typer.Option("--source", metavar="PATH", help="Start from your own .mo file or package folder."),
    ] = None,
    model: Annotated[
        str | None, typer.Option("--model", metavar="CLASS", help="The model, if the source holds several.")
    ] = None,
    libraries: LibraryOption = None,
) -> None:
    """Start a study of your own: around your model, an editable example, or a copy of another study."""
    from gridloop.documents.wording import command_line
    from gridloop.study import new_study
    from gridloop.study.files import is_specification

    path = new_study(folder, template, source=source, model=model, libraries=libraries or ())
    verb = "design" if is_specification(path) else "run"
    print_line(f"Wrote {path}. Run it with:\n  {command_line(verb, str(path))}")
