"""Finding a study by its path or bundled name, and reading it with the files that it extends."""

import hashlib
import os
from pathlib import Path

from gridloop.documents.document import Table, read_toml
from gridloop.documents.frames import Frame, Source
from gridloop.documents.python_data import content_hash
from gridloop.errors import InputError, did_you_mean
from gridloop.locations import STUDIES
from gridloop.study.definition.overrides import extended, normalised
from gridloop.study.definition.schema import FORMAT

MAX_CHAIN = 10


def list_studies() -> list[dict[str, str]]:
    """The bundled studies.

    Returns
    -------
    list of dict
        Each study's ``name``, which `Study.load` takes, its ``title`` and its ``path``.

    Examples
    --------
    >>> titles = {study["name"]: study["title"] for study in gridloop.list_studies()}
    >>> titles["hydro/turbine"]
    'Hydro turbine: gate position in, power out'
    """
    files = {name: (path, read_toml(path)) for name, path in _bundled().items()}
    return [
        {"name": name, "title": str(document.get("title", "")), "path": str(path)}
        for name, (path, document) in files.items()
        if document.keys() & {"components", "extends"}
    ]


def _bundled() -> dict[str, Path]:
    return {f"{path.parent.name}/{path.stem}": path for path in sorted(STUDIES.glob("*/[!_]*.toml"))}


def find_study(study: str | os.PathLike[str], folder: Path = Path()) -> Path:
    """The file of `study`: a path from `folder`, a folder with a `study.toml`, or a bundled name."""
    given = os.fspath(study)
    path, bundled = folder / given, STUDIES / f"{given.removesuffix('.toml')}.toml"
    for candidate in (path, path / "study.toml", Path(f"{path}.toml"), bundled):
        if os.path.isfile(candidate):  # noqa: PTH113 (a name that is too long must not raise)
            return candidate
    if os.path.isdir(path):  # noqa: PTH112
        raise InputError(f"{path}: this folder has no study.toml. Name the study file itself.")
    names = list(_bundled())
    beside = path.parent.glob("*.toml") if len(given) < 250 else ()
    nearby = [str(Path(given).parent / file.name) for file in beside]
    hint = did_you_mean(given, [*nearby, *names]) or " `gridloop list` shows the bundled studies."
    raise InputError(f"{given}: there is no such file or bundled study.{hint}")


def is_specification(path: Path) -> bool:
    """Whether the file is for `gridloop design`. What is wrong with a file is for its reader to say."""
    try:
        keys = set(read_toml(path)) if path.suffix == ".toml" else set()
    except InputError:
        return False
    return bool(keys & {"devices", "desired"}) and not keys & {"components", "extends"}


def study_name(path: Path) -> str:
    """A bundled study's name; else the file's, or its folder's if the file is just `study.toml`."""
    path = path.resolve()
    if path.parent.parent == STUDIES:
        return f"{path.parent.name}/{path.stem}"
    return (path.parent.name or path.stem) if path.stem == "study" else path.stem


def is_ssp(path: Path) -> bool:
    """Whether a study is given as an SSP system rather than as a study file."""
    return path.suffix.lower() in (".ssp", ".ssd")


def _read(path: Path) -> Table:
    if is_ssp(path):
        from gridloop.study.ssp_document import ssp_document

        return ssp_document(path)
    if path.suffix.lower() in (".mo", ".fmu"):
        raise InputError(
            f"{path}: this is a model, not a study. A study file names it as a component, and says how to "
            "drive it; `gridloop new DIR` writes one to start from."
        )
    if path.suffix.lower() in (".csv", ".xlsx", ".parquet", ".mat"):
        raise InputError(f"{path}: this is data, not a study. The study comes first in a command.")
    return _of_this_format(read_toml(path))


def _of_this_format(document: Table) -> Table:
    if "devices" in document and "components" not in document:
        raise InputError(
            f"{document.place}: this is a design specification, not a study; `gridloop design` takes it."
        )
    if (found := document.get("format", FORMAT)) != FORMAT:
        way_out = "A later format needs a later gridloop." if type(found) is int else "It takes no quotes."
        raise InputError(
            f"{document.places['format']}: this gridloop reads `format = {FORMAT}`, not {found!r}. {way_out}"
        )
    return document


def _base_of(document: Table, folder: Path) -> Path:
    try:
        return find_study(str(document["extends"]).replace("\\", "/"), folder)
    except InputError as error:
        raise InputError(f"{document.places['extends']}: {error}") from error


def read_chain(path: Path) -> dict[Path, Table]:
    """The study file at `path`, then the one that it extends, and so on."""
    chain: dict[Path, Table] = {}
    while True:
        document = chain[path.resolve()] = _read(path)
        if "extends" not in document:
            return chain
        place, path = document.places["extends"], _base_of(document, path.parent)
        if path.resolve() in chain or len(chain) >= MAX_CHAIN:
            raise InputError(
                f"{place}: studies extend each other in a circle, or more than {MAX_CHAIN} deep."
            )


def read_study(path: Path) -> tuple[Table, dict[str, str]]:
    """The one document that a study file and those that it extends make, and the hash of each file."""
    chain = read_chain(path)
    documents = [normalised(document) for document in chain.values()]
    whole = documents.pop()
    while documents:
        whole = extended(whole, documents.pop())
    whole.place = str(path)
    return whole, {str(file): sha256(file) for file in chain}


def whole_study(document: Table, folder: Path) -> tuple[Table, dict[str, str]]:
    """As `read_study`, for a document that is no file."""
    own = normalised(_of_this_format(document))
    hashes = {document.place: content_hash(document)}
    if "extends" not in document:
        return own, hashes
    base, files = read_study(_base_of(document, folder))
    whole = extended(base, own)
    whole.place = document.place
    return whole, hashes | files


def sha256(path: Source) -> str:
    """The hash of a file's content."""
    if isinstance(path, Frame):
        return path.sha256
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
