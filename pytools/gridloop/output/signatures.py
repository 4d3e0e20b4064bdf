"""Telling gridloop's files by what is in them, where no ledger lists them. Release 0.1.0 kept none."""

import json
import re
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import Any

from gridloop.output.kinds import RECORDS, REPORT, Kind

PACKAGE_MARK = "Written by gridloop design"

_FAILED_RUN = ("signals.parquet", "fmu.log")
_RUN = (*_FAILED_RUN, "metrics.json", "timing.json")
_LINEAR_MODEL = {"format", "A", "B", "C", "D", "dt", "u0", "y0", "x0", "input_units", "output_units"}
_KEYS = {
    "run.json": {"format", "study", "versions", "sha256", "variants", "files"},
    "timing.json": {"period", "cycles", "overruns", "jitter", "packets"},
    "comparison.json": {"recording", "passed", "offset_origin", "signals"},
    "calibration.json": {"parameters", "correlation", "recordings", "runs", "notices"},
    "prequalification.json": {"gridloop", "service", "verdict"},
    "design.json": {"gridloop", "specification", "files"},
}
_BEGINNINGS = {
    "signals.csv": rb'"variant","time"',
    "signals.mat": rb"MATLAB 5\.0 MAT-file Platform: \w+, Created on",
    "fmu.log": rb'--- (the study|variant ")',
    "verification.csv": rb"model,verdict,cause,signal,error,time,signals,floored,",
    "calibrated.toml": rb"(?s).*Fitted to ",
    "study.toml": b"# " + PACKAGE_MARK.encode(),
    "scenarios.toml": b"# " + PACKAGE_MARK.encode(),
    "package.mo": b"(?s).*" + PACKAGE_MARK.encode(),
    "package.order": rb"(\w+\r?\n)+\Z",
    "*.mo": rb'(within [\w.]+;\s+)?block \w+ "(Common bus of the plant|(The m|M)atching control)',
    "*_simulated.csv": rb"DateTime,InsAcPow,GridFreq,ApplFreqSig,CalcBaseline,SOC\r\n20000101T",
}
_DESCRIPTIONS = {".fmu": "modelDescription.xml", ".ssp": "SystemStructure.ssd"}
_HEAD = 1 << 20
# Text that is this many seconds younger than the record beside it has been edited.
_EDITED_AFTER = 10


def is_lone_file(path: Path) -> bool:
    """Whether this is a report, an FMU, an SSP archive or a linear model of gridloop's."""
    suffix = path.suffix.lower()
    # Any file may be here, and each reader has errors of its own for one that it cannot read.
    with suppress(Exception):
        if suffix in _DESCRIPTIONS:
            with zipfile.ZipFile(path) as archive, archive.open(_DESCRIPTIONS[suffix]) as description:
                return b'generationTool="gridloop ' in description.read(_HEAD)
        if suffix == ".json":
            return _json(path).keys() >= _LINEAR_MODEL
        if suffix == ".mat":
            from scipy.io import whosmat

            return {name for name, *_ in whosmat(path)} >= _LINEAR_MODEL
        if _begins(path, rb"<!DOCTYPE html>"):
            return b"<footer>Made by gridloop " in path.read_bytes()
    return False


def results_in(folder: Path, kind: Kind) -> list[str]:
    """The files in `folder` that belong to results of this kind."""
    record = folder / RECORDS[kind]
    if not _is_signed(record):
        names = {"run": list(_FAILED_RUN), "design": _package(folder)}.get(kind, [])
        return [name for name in names if _is_signed(folder / name)]
    listed = _json(record).get("files") if kind in ("run", "design") else None
    names = [name for name in listed if isinstance(name, str)] if isinstance(listed, list) else []
    names = [name for name in names if re.fullmatch(r"(\w+/)?\w+\.\w+", name)]
    if kind == "run":
        names += _RUN
    elif kind == "calibration":
        names += ["calibrated.toml"]
    elif kind == "prequalification":
        names += [f"logs/{path.name}" for path in folder.glob("logs/*_simulated.csv")]
    return [
        name
        for name in dict.fromkeys([record.name, REPORT, *names])
        if _is_signed(folder / name) and not _is_edited(folder / name, record)
    ]


def _package(folder: Path) -> list[str]:
    """The files of the package that a design has put into a library."""
    mark, order = folder / "package.mo", folder / "package.order"
    if not (_is_signed(mark) and _is_signed(order)):
        return []
    classes = [f"{name}.mo" for name in order.read_text(encoding="utf-8").split()]
    return [mark.name, order.name, *(name for name in classes if not _is_edited(folder / name, mark))]


def _is_edited(path: Path, record: Path) -> bool:
    is_source = path.suffix in (".toml", ".mo") and path.exists()
    return is_source and path.stat().st_mtime > record.stat().st_mtime + _EDITED_AFTER


def _is_signed(path: Path) -> bool:
    with suppress(Exception):
        if not path.is_file() or path.is_symlink():
            return False
        if path.name in _KEYS:
            return _json(path).keys() >= _KEYS[path.name]
        if path.name == "metrics.json":
            return set(_json(path)) == set(_json(path.with_name(RECORDS["run"]))["variants"])
        if path.suffix == ".parquet":
            import pyarrow.parquet as pq

            schema = pq.read_schema(path)
            if path.name == RECORDS["sweep"]:
                return {"run", "variant", "status", "message", "passed"} <= set(schema.names)
            return bool(schema.names[:2] == ["variant", "time"] and schema[1].metadata == {b"unit": b"s"})
        for pattern, beginning in _BEGINNINGS.items():
            if path.match(pattern):
                return _begins(path, beginning)
        return is_lone_file(path)
    return False


def _begins(path: Path, pattern: bytes) -> bool:
    with path.open("rb") as file:
        return re.match(pattern, file.read(_HEAD)) is not None


def _json(path: Path) -> dict[str, Any]:
    content = json.loads(path.read_bytes())
    return content if isinstance(content, dict) else {}
