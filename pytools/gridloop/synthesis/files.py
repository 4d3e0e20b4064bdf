"""A design's folder, and its package inside a library. Only what an earlier design wrote is ever replaced."""

import hashlib
import json
import logging
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from gridloop import compiler, output
from gridloop.errors import InputError
from gridloop.modelica_text.outline import classes
from gridloop.modelica_text.source_file import read
from gridloop.output import PACKAGE_MARK, RECORDS, ResultFolder, move, writing
from gridloop.study import Plan, Result, Study
from gridloop.study.components import Build
from gridloop.study.results_folder import files_of, run_plans
from gridloop.synthesis.bench_study import scenarios_text, study_text
from gridloop.synthesis.members import Member
from gridloop.synthesis.modelica.bench import bench_source
from gridloop.synthesis.modelica.package import package_files
from gridloop.synthesis.result import Design
from gridloop.synthesis.specification import BENCH, Specification

RECORD, REPORT = RECORDS["design"], output.REPORT
STUDY, SCENARIOS, FMUS = "study.toml", "scenarios.toml", "fmus"
RESULTS = {STUDY: "results", SCENARIOS: "scenario_results"}

_log = logging.getLogger("gridloop")


@contextmanager
def locked(spec: Specification, folder: Path) -> Iterator[None]:
    """Hold a design's folder and that of its closed loop. Refuse them if a user's file is in the way."""
    names = (RECORD, *RESULTS, f"{BENCH}.mo", f"{spec.package}/package.mo", REPORT)
    with (
        ResultFolder(folder, "design").locked(names),
        ResultFolder(folder / RESULTS[STUDY], "run").locked(files_of([REPORT])),
    ):
        yield


def write_folder(made: Design, folder: Path, export_options: Mapping[str, Any]) -> Design:
    """The package, the bench, the studies and their results, the FMUs, the record and the report, or none."""
    from gridloop.synthesis.report import write_design_report

    spec, members = made.specification, made.members
    package = package_files(spec, members)
    texts = {f"{spec.package}/{name}": text for name, text in package.items()}
    studies = study_texts(made, folder)
    texts |= {f"{BENCH}.mo": bench_source(spec, members), **studies}
    fmus = {f"{FMUS}/{name}.fmu": f"{spec.package}.{name}" for name in package["package.order"].split()}
    files = [*texts, *fmus, RECORD]
    listed = [*files, *(RESULTS[name] for name in studies), REPORT]
    record = {**made.record(), "overrides": spec.overrides, "files": listed}
    texts[RECORD] = json.dumps(record, indent=2, default=str) + "\n"
    design = ResultFolder(folder, "design")
    design.check(files)
    loops = {name: ResultFolder(folder / RESULTS[name], "run") for name in studies}
    with design.draft() as draft, ExitStack() as stack:
        if SCENARIOS in loops:
            stack.enter_context(loops[SCENARIOS].locked(files_of([REPORT])))
        # Until it has run, a study names the devices' models by their paths from the draft.
        for name, text in (texts | study_texts(made, draft)).items():
            (draft / name).parent.mkdir(exist_ok=True)
            (draft / name).write_text(text, encoding="utf-8", newline="\n")
        _log.info("Building the FMUs")
        for name, model in fmus.items():
            compiler.export(model, draft / name, source=draft / spec.package, **export_options)
        drafts = {name: stack.enter_context(loop.draft()) for name, loop in loops.items()}
        with design.rescuing(draft):
            _log.info("Closing the loop")
            built: dict[str, Build] = {}
            results = {name: _close_the_loop(draft, folder / name, texts[name], built) for name in studies}
            made = replace(made, fmus=[folder / name for name in fmus], report=folder / REPORT)
            write_design_report(_with(made, results), draft / REPORT)
            for name, result in results.items():
                loops[name].check(result.record.files)
        for name in studies:
            (draft / name).write_text(texts[name], encoding="utf-8", newline="\n")
        design.publish(draft, [*files, REPORT])
        for name, result in results.items():
            for file in result.record.files:
                move(result.folder / file, drafts[name] / file)
            loops[name].publish(drafts[name], result.record.files)
    if SCENARIOS not in loops and (folder / RESULTS[SCENARIOS]).is_dir():
        ResultFolder(folder / RESULTS[SCENARIOS], "run").clear()
    return _with(made, {name: Result(loops[name].path, r.record, r.values) for name, r in results.items()})


def study_texts(made: Design, folder: Path) -> dict[str, str]:
    """The files of the design's studies, for a place in `folder`: first that of the step."""
    arguments = made.specification, made.members, folder
    texts = {STUDY: study_text(*arguments), SCENARIOS: scenarios_text(*arguments)}
    return {name: text for name, text in texts.items() if text}


def _with(made: Design, results: Mapping[str, Result]) -> Design:
    return replace(made, result=results[STUDY], scenarios=results.get(SCENARIOS))


def _close_the_loop(draft: Path, study: Path, text: str, built: dict[str, Build]) -> Result:
    """Run a study of the draft, and record it as the file `study` that it becomes, with this `text`."""
    loaded, results, study = Study.load(draft / study.name), draft / RESULTS[study.name], study.resolve()
    plans = [Plan.of(loaded.case(variant), built=built) for variant in loaded.variants]
    origin = {"study": study.parent.name, "sha256": {str(study): hashlib.sha256(text.encode()).hexdigest()}}
    return run_plans(plans, loaded.heading(plans) | origin, results, [REPORT], False, None)


def library_name(spec: Specification, library: Path) -> str:
    """The full name of the package in the folder `library`, if the design's package may go there."""
    if not (library / "package.mo").is_file():
        raise InputError(f"{library}: is not the folder of a Modelica package: it has no package.mo.")
    target = library / spec.package
    mark = target / "package.mo"
    is_ours = mark.is_file() and PACKAGE_MARK.encode() in mark.read_bytes()
    if target.with_suffix(".mo").exists() or (target.exists() and not is_ours):
        raise InputError(
            f'{library}: has a class "{spec.package}" already. Give the specification another `package`.'
        )
    package = ResultFolder(target, "design")
    package.check(package.earlier())
    names = [one.name for one in classes(read(library / "package.mo"))]
    if not names:
        raise InputError(f"{library / 'package.mo'}: holds no package.")
    return min(names, key=len)


def write_into(spec: Specification, members: Sequence[Member], library: Path) -> None:
    """Put the package into a library, in place of an earlier design's."""
    target, order = library / spec.package, library / "package.order"
    files = package_files(spec, members, library_name(spec, library))
    package = ResultFolder(target, "design")
    package.check(files)
    with package.draft() as draft:
        for name, text in files.items():
            (draft / name).write_text(text, encoding="utf-8", newline="\n")
        package.publish(draft, list(files))
    if order.exists() and spec.package.encode() not in (listed := order.read_bytes()).split():
        ending = b"\r\n" if b"\r\n" in listed else b"\n"
        with writing(order), order.open("ab") as file:
            file.write(ending * (listed[-1:] not in b"\n") + spec.package.encode() + ending)
