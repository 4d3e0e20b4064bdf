"""`gridloop new`."""

from pathlib import Path
from typing import Annotated

import typer

from gridloop.cli.terminal import print_line


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder for the new study.")],
    template: Annotated[
        str | None, typer.Option("--from", metavar="STUDY", help="Copy this study, with its models and data.")
    ] = None,
) -> None:
    """Start a study of your own, with an editable model."""
    from gridloop.documents.wording import command_line
    from gridloop.study import new_study

    path = new_study(folder, template)
    print_line(f"Wrote {path} and its models. Run it with:\n  {command_line('run', str(path))}")
