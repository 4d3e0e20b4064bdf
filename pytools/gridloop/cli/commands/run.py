"""`gridloop run`."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gridloop.cli import options
from gridloop.cli.terminal import print_error, print_line, print_table, progress_bar
from gridloop.errors import GridloopError, InputError

if TYPE_CHECKING:
    from gridloop.study import Result


def command(
    study: Annotated[
        str | None,
        typer.Argument(metavar="STUDY", help="A study file, its folder, or a name from `gridloop list`."),
    ] = None,
    settings: options.SetOption = None,
    inputs: options.InputOption = None,
    out: Annotated[
        Path | None,
        typer.Option("--out", "-o", metavar="DIR", help="Where results go; by default results/STUDY."),
    ] = None,
    variants: options.VariantOption = None,
    csv: Annotated[bool, typer.Option("--csv", help="Also write signals.csv.")] = False,
    mat: Annotated[bool, typer.Option("--mat", help="Also write signals.mat.")] = False,
    check_step: Annotated[
        bool, typer.Option("--check-step", help="Repeat at half the step and show how far each metric moves.")
    ] = False,
    timeout: options.TimeoutOption = None,
    compiler: options.CompilerOption = None,
    front_end: options.FrontEndOption = None,
    libraries: options.LibraryOption = None,
    run_all: Annotated[
        bool, typer.Option("--all", help="Run every bundled study and write an index of the reports.")
    ] = False,
) -> None:
    """Simulate a study; write its signals, metrics and report."""
    from gridloop.native.supervisor import warm_up

    warm_up("gridloop.cosim.worker")  # while the study is being read

    from gridloop.cli.results import print_result

    def run(name: str, folder: Path | None) -> "Result":
        loaded = options.load_study(name, settings, inputs, compiler, libraries, timeout, front_end)
        folder = folder or Path("results", loaded.name)
        with progress_bar() as progress:
            result = loaded.run(
                folder, variants=variants, csv=csv, mat=mat, check_step=check_step, progress=progress
            )
        print_result(result)
        print_line(f"Report: {folder / 'report.html'}")
        return result

    if run_all and (study or settings or inputs or variants):
        raise InputError(
            "--all runs the bundled studies as they are: it takes no STUDY, --set, --input or --variant."
        )
    if not run_all and study is None:
        raise InputError(
            "name a study file or a bundled study, or give --all. `gridloop list` shows the names."
        )
    if not (run(study, out).passed if study is not None else _run_all(run, out or Path("results"))):
        raise typer.Exit(1)


def _run_all(run: Callable[[str, Path], "Result"], folder: Path) -> bool:
    """Whether all passed. A study that stops does not keep the others from running."""
    from gridloop.output import check_replaceable
    from gridloop.study import list_studies
    from gridloop.study.results.index_page import write_index

    check_replaceable(folder / "index.html")
    outcomes: dict[str, Result | str] = {}
    for study in list_studies():
        name = study["name"]
        print_line(name)
        try:
            outcomes[name] = run(study["path"], folder / name)
        except GridloopError as error:
            outcomes[name] = str(error)
            print_error(str(error))
        print_line()
    passed = {name: not isinstance(outcome, str) and outcome.passed for name, outcome in outcomes.items()}
    print_table(["", "Study"], (["pass" if passed[name] else "FAIL", name] for name in passed))
    print_line(f"Index: {write_index(outcomes, folder / 'index.html')}")
    return all(passed.values())
