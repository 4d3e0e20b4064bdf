"""`gridloop sweep`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gridloop.cli import options
from gridloop.cli.terminal import print_error, print_line, print_table, progress_bar
from gridloop.errors import InputError, SimulationError

if TYPE_CHECKING:
    import pandas as pd

    from gridloop.study import Study
    from gridloop.synthesis.specification import Specification


def command(
    study: Annotated[
        str, typer.Argument(metavar="STUDY", help="A study as for `gridloop run`, or a design specification.")
    ],
    vary: Annotated[
        list[str] | None,
        typer.Option(
            "--vary",
            metavar="C.P=LO:HI:N",
            help="Also LO:HI:N:log, LO:HI, a list such as 1,2,5, or a formula of other varied keys.",
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option("--out", "-o", metavar="DIR", help="Where results go; by default results/STUDY/sweep."),
    ] = None,
    method: Annotated[
        str | None,
        typer.Option("--method", metavar="NAME", help="grid, latin_hypercube, sobol or monte_carlo."),
    ] = None,
    samples: Annotated[
        int | None,
        typer.Option("--samples", metavar="N", min=1, help="The points to draw, or to search at most."),
    ] = None,
    seed: Annotated[
        int | None, typer.Option("--seed", metavar="N", help="Seeds the samples or the search.")
    ] = None,
    cases: Annotated[
        Path | None, typer.Option("--cases", metavar="FILE", help="A table with a row for each point.")
    ] = None,
    minimize: Annotated[
        str | None,
        typer.Option("--minimize", metavar="METRIC", help="Search the ranges, subject to the expectations."),
    ] = None,
    best_stable: Annotated[
        str | None,
        typer.Option(
            "--best-stable", metavar="METRIC", help="Mark the best point at which modulation is stable."
        ),
    ] = None,
    variants: options.VariantOption = None,
    keep_signals: Annotated[
        bool, typer.Option("--keep-signals", help="Write each run's signals too.")
    ] = False,
    jobs: Annotated[
        int | None, typer.Option("--jobs", "-j", metavar="N", help="Processes; by default one for each core.")
    ] = None,
    cluster: Annotated[
        str | None, typer.Option("--cluster", metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
    ] = None,
    settings: options.SetOption = None,
    inputs: options.InputOption = None,
    timeout: options.TimeoutOption = None,
    compiler: options.CompilerOption = None,
    front_end: options.FrontEndOption = None,
    libraries: options.LibraryOption = None,
) -> None:
    """Run a study, or design a specification, at many values of its parameters."""
    from gridloop.sweeps import sweep
    from gridloop.sweeps.outcome import FINISHED
    from gridloop.sweeps.subject import specification_in

    ranges: dict[str, str] = {}
    for text in vary or ():
        key, values = options.assignment("--vary", text, "component.parameter=LO:HI:N")
        if key in ranges:
            raise InputError(f'--vary {text}: "{key}" is varied twice.')
        ranges[key] = values
    loaded: Study | Specification
    if spec := specification_in(study):
        from gridloop.synthesis.overrides import with_values

        others = {"--input": inputs, "--compiler": compiler, "--front-end": front_end, "--library": libraries}
        for option in filter(others.get, others):
            raise InputError(f"{option} is for a study, and {study} is a design specification.")
        loaded, name = with_values(spec, options.assignments(settings)), spec.path.stem
    else:
        loaded = options.load_study(study, settings, inputs, compiler, libraries, timeout, front_end)
        name = loaded.name
    folder = out or Path("results", name, "sweep")
    try:
        with progress_bar() as progress:
            runs = sweep(
                loaded,
                ranges,
                out=folder,
                method=method,
                samples=samples,
                seed=seed,
                cases=cases,
                variants=variants,
                minimize=minimize,
                best_stable=best_stable,
                keep_signals=keep_signals,
                jobs=jobs,
                cluster=cluster,
                timeout=timeout,
                progress=progress,
            )
    except KeyboardInterrupt:
        print_error("interrupted. The finished runs are kept, and the same command goes on from there.")
        raise
    _summarise(runs)
    print_line(f"Runs: {folder / 'runs.parquet'}\nReport: {folder / 'report.html'}")
    if not runs["status"].isin(FINISHED).any():
        raise SimulationError("no run finished.")
    if minimize is not None and not runs["best"].any():
        raise SimulationError("the search found no point at which all expectations hold.")
    if "best" in runs and not runs["best"].any():
        raise SimulationError("no stable point meets all expectations and has a value of the metric.")


def _summarise(runs: "pd.DataFrame") -> None:
    from gridloop.documents.wording import counted, number
    from gridloop.sweeps.result import notices, tally

    units, sound = runs.attrs["units"], runs[runs["status"] == "ok"]
    ranges = (
        [name, *map(number, sound[name].agg(["min", "median", "max"])), unit] for name, unit in units.items()
    )
    print_line()
    print_table(["Metric", "Lowest", "Median", "Highest", "Unit"], ranges)
    if "best" in runs and len(best := runs[runs["best"]]):
        names = runs.columns[2 : list(runs.columns).index("status")]
        print_line()
        print_table(
            ["Best", *best["variant"]], ([name, *(f"{value:.7g}" for value in best[name])] for name in names)
        )
    print_line()
    statuses = ", ".join(f"{count:,} {status}" for status, count in runs["status"].value_counts().items())
    print_line(f"{counted(len(runs), 'run')}: {statuses}{tally(runs)[1]}.")
    for run, status, message in runs.loc[runs["status"] != "ok", ["status", "message"]].head(3).itertuples():
        print_line(f"Run {run}: {message.splitlines()[0] if status == 'diverged' else message}")
    for notice in notices(runs, 5):
        print_line(notice)
