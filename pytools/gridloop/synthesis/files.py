"""A design's folder, and its package inside a library. Only what an earlier design wrote is ever replaced."""

import json
import re
import shutil
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from gridloop import compiler, output
from gridloop.errors import InputError
from gridloop.modelica_text.outline import classes
from gridloop.modelica_text.source_file import read
from gridloop.output import RECORDS, ResultFolder, draft_in, replacing
from gridloop.synthesis.bench_study import study_text
from gridloop.synthesis.members import Member
from gridloop.synthesis.modelica.bench import bench_source
from gridloop.synthesis.modelica.package import MARK, package_files
from gridloop.synthesis.specification import BENCH, Specification

RECORD, REPORT = RECORDS["design"], output.REPORT
STUDY, FMUS, RESULTS = "study.toml", "fmus", "results"


def check_folder(spec: Specification, folder: Path) -> None:
    """Refuse a folder in which the design would replace somebody's own files."""
    results = ResultFolder(folder, "design")
    earlier = {Path(name).parts[0] for name in _earlier(results)}
    names = (RECORD, STUDY, f"{BENCH}.mo", spec.package, FMUS, RESULTS, REPORT)
    results.check_unused(name for name in names if name not in earlier)


def _earlier(results: ResultFolder) -> list[str]:
    return [name for name in results.earlier_files() if re.fullmatch(r"(\w+/)?\w+\.\w+|results", name)]


def write_folder(
    spec: Specification,
    members: Sequence[Member],
    folder: Path,
    record: Mapping[str, Any],
    export_options: Mapping[str, Any],
) -> list[Path]:
    """The package, the bench, the study, the FMUs and the record. Gives the FMUs."""
    package = package_files(spec, members)
    texts = {f"{spec.package}/{name}": text for name, text in package.items()}
    texts |= {f"{BENCH}.mo": bench_source(spec, members), STUDY: study_text(spec, members, folder)}
    fmus = {f"{FMUS}/{name}.fmu": f"{spec.package}.{name}" for name in package["package.order"].split()}
    files = [*texts, *fmus, RECORD]
    texts[RECORD] = json.dumps({**record, "files": [*files, RESULTS, REPORT]}, indent=2) + "\n"
    results = ResultFolder(folder, "design")
    with results.draft() as draft:
        for name, text in texts.items():
            (draft / name).parent.mkdir(exist_ok=True)
            (draft / name).write_text(text, encoding="utf-8", newline="\n")
        for name, model in fmus.items():
            compiler.export(model, draft / name, source=draft / spec.package, **export_options)
        results.publish(draft, files, set(_earlier(results)) - {*files, RESULTS})
    return [folder / name for name in fmus]


def library_name(spec: Specification, library: Path) -> str:
    """The full name of the package in the folder `library`, if the design's package may go there."""
    if not (library / "package.mo").is_file():
        raise InputError(f"{library}: is not the folder of a Modelica package: it has no package.mo.")
    target = library / spec.package
    is_ours = (target / "package.mo").is_file() and MARK.encode() in (target / "package.mo").read_bytes()
    if target.with_suffix(".mo").exists() or (target.exists() and not is_ours):
        raise InputError(
            f'{library}: has a class "{spec.package}" already. Give the specification another `package`.'
        )
    names = [one.name for one in classes(read(library / "package.mo"))]
    if not names:
        raise InputError(f"{library / 'package.mo'}: holds no package.")
    return min(names, key=len)


def write_into(spec: Specification, members: Sequence[Member], library: Path) -> None:
    """Put the package into a library, in place of an earlier design's."""
    target, order = library / spec.package, library / "package.order"
    files = package_files(spec, members, library_name(spec, library))
    with draft_in(library) as draft:
        for name, text in files.items():
            (draft / name).write_text(text, encoding="utf-8", newline="\n")
        with suppress(FileNotFoundError):
            for name in (target / "package.order").read_text(encoding="utf-8").split():
                if name.isidentifier():
                    (target / f"{name}.mo").unlink(missing_ok=True)
        shutil.copytree(draft, target, copy_function=shutil.move, dirs_exist_ok=True)
        shutil.copymode(library, target)
        if order.exists() and spec.package.encode() not in (listed := order.read_bytes()).split():
            with replacing(order) as new:
                new.write_bytes(
                    listed.rstrip() + b"\n" * bool(listed.strip()) + spec.package.encode() + b"\n"
                )
