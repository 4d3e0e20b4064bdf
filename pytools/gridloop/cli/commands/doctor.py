"""`gridloop doctor`."""

from typing import Annotated

import typer

from gridloop.cli.terminal import print_line


def command(
    install: Annotated[
        bool,
        typer.Option("--install-openmodelica", help="First get omc from conda-forge, for this user alone."),
    ] = False,
    clear: Annotated[
        bool,
        typer.Option("--clear-cache", help="Delete what gridloop has built. An omc that it installed stays."),
    ] = False,
) -> None:
    """Show the compilers and libraries that were found, the path to open in OMEdit, and the cache's size."""
    from gridloop.compiler.installation import doctor

    findings = doctor(install_openmodelica=install, clear_cache=clear)
    width = max(len(finding.subject) for finding in findings)
    for finding in findings:
        print_line(f"{finding.subject:{width}}  {finding.text}")
    if any(finding.broken for finding in findings):
        raise typer.Exit(1)
