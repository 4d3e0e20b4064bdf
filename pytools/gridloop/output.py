"""Writing a file so that a failure leaves the earlier one whole."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from os import PathLike
from pathlib import Path
from typing import Literal

from gridloop.errors import InputError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a draft's path to write to; the draft becomes `path` only if the block ends without an error."""
    draft = path.with_name(f".{uuid.uuid4().hex[:8]}{path.suffix}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        draft.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from error
    finally:
        with suppress(OSError):
            draft.unlink()


Kind = Literal["run", "sweep", "comparison", "calibration", "prequalification", "design"]

_MARKS: dict[Kind, str] = {
    "run": "run.json",
    "sweep": "runs.parquet",
    "comparison": "comparison.json",
    "calibration": "calibration.json",
    "prequalification": "prequalification.json",
    "design": "design.json",
}


def check_results_folder(folder: str | PathLike[str] | None, kind: Kind) -> None:
    """Refuse a folder in which this kind of work would replace the report of another kind."""
    if folder is None or not os.path.lexists(Path(folder, "report.html")):
        return
    for other, mark in _MARKS.items():
        if other != kind and os.path.lexists(Path(folder, mark)):
            raise InputError(
                f"{Path(folder)}: holds the results of a {other}, whose report this {kind} would replace. "
                "Name another folder."
            )
