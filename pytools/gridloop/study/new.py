"""A new study of the user's own: the starter, one around their model, or a copy of another study."""

import os
import re
import shutil
from collections.abc import Iterable, Iterator, MutableMapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from gridloop.documents.document import read_text
from gridloop.documents.fields import listed
from gridloop.errors import InputError
from gridloop.locations import LIBRARY
from gridloop.modelica_text.source_file import read
from gridloop.output import draft_in, move
from gridloop.study.files import find_study, is_specification, is_ssp, read_chain
from gridloop.study.study import Study

STUDY_FILE = "study.toml"
PACKAGE = "Models"

_STARTER = Path(__file__).parent / "starter" / STUDY_FILE
_FILE_KEYS = ("file", "fmu", "source", "cases", "recording", "recordings")


def new_study(
    folder: str | PathLike[str],
    template: str | PathLike[str] | None = None,
    *,
    source: str | PathLike[str] | None = None,
    model: str | None = None,
    libraries: Sequence[str | PathLike[str]] = (),
) -> Path:
    """Write a working study of your own. No existing file is replaced.

    Parameters
    ----------
    folder : str or path
        Where it goes.
    template : str or path, optional
        A study file or bundled name to copy, with its data, the files that it extends and, as the package
        ``Models``, its library classes. By default the study is a small one around an editable model.
        A design specification, such as ``dvpp/designs/harbour``, is copied likewise and keeps its name.
    source : str or path, optional
        Your own ``.mo`` file or package folder, which may also stand in the place of `template`. The study
        runs its model over its experiment, and refers to it where it lies.
    model : str, optional
        The full name of that model, if `source` holds several; or of a model in a library.
    libraries : list of str or path
        Folders with further packages that the model needs.

    Returns
    -------
    Path
        The study file.

    Raises
    ------
    InputError
        If one of its files exists already, the template cannot be copied, or the model does not compile.

    Examples
    --------
    >>> study = gridloop.new_study("battery")
    >>> sorted(file.name for file in study.parent.iterdir())
    ['Battery.mo', 'study.toml']
    >>> gridloop.new_study("mine", source="battery/Battery.mo").name
    'study.toml'
    """
    if template and not source and (Path(template).suffix == ".mo" or _is_package(Path(template))):
        template, source = None, template
    if not (source or model):
        if libraries:
            raise InputError("a library goes with a model of your own: give --source or --model too.")
        return _copy_study(Path(folder), template)
    if template:
        raise InputError("start from a study (--from) or from a model (--source, --model), not from both.")
    from gridloop.study.starter.own_model import study_text

    path = Path(folder, STUDY_FILE)
    folders = [Path(one) for one in ([libraries] if isinstance(libraries, str | PathLike) else libraries)]
    _check_unused(path)
    text = study_text(path.parent, model, Path(source) if source else None, folders)
    with draft_in(path.parent) as draft:
        (draft / STUDY_FILE).write_text(text, encoding="utf-8")
        _check_unused(path)
        move(draft / STUDY_FILE, path)
    return path


def _is_package(folder: Path) -> bool:
    return os.path.isfile(folder / "package.mo") and not os.path.isfile(folder / STUDY_FILE)  # noqa: PTH113


def _check_unused(path: Path) -> None:
    if os.path.lexists(path):
        raise InputError(f"{path} already exists. Choose another folder.")


def _copy_study(folder: Path, template: str | PathLike[str] | None) -> Path:
    import tomlkit

    is_design = bool(template) and is_specification(find_study(template or ""))
    original = find_study(template or "") if is_design else Study.load(template or _STARTER).path
    assert original is not None
    chain = [original] if is_design else list(read_chain(original))
    first = original.name if is_design else STUDY_FILE
    if is_ssp(chain[-1]):
        raise InputError(f"{chain[-1]}: an SSP system cannot be copied. Name it in a study's `extends`.")
    with draft_in(folder) as draft:
        copy = _Copy(draft, copies_library=template is not None)
        names = [copy.name_for(path, first if path == chain[0] else path.name) for path in chain]
        for path, name, base in zip(chain, names, [*names[1:], None], strict=True):
            document = tomlkit.parse(read_text(path, str(path)))
            if base:
                document["extends"] = base
            for table in list(_tables(document)):
                copy.adopt(table, path.parent, is_top=table is document)
            (draft / name).write_text(tomlkit.dumps(document), encoding="utf-8")
        _copy_classes(copy.models, draft / PACKAGE)
        entries = sorted(draft.iterdir())
        for entry in entries:
            _check_unused(folder / entry.name)
        for entry in entries:
            move(entry, folder / entry.name)
    return folder / first


@dataclass
class _Copy:
    """The files copied so far, each with its new name, and the library classes that are needed."""

    folder: Path
    copies_library: bool
    names: dict[Path, str] = field(default_factory=dict)
    models: set[str] = field(default_factory=set)

    def name_for(self, path: Path, name: str) -> str:
        while name.casefold() in (taken.casefold() for taken in self.names.values()):
            name = f"_{name}"
        self.names[path] = name
        return name

    def file(self, path: Path) -> str:
        path = (path.parent if path.name == "package.mo" else path).resolve()
        if path not in self.names:
            target = self.folder / self.name_for(path, path.name)
            if path.is_dir():
                hidden = shutil.ignore_patterns(".*")
                shutil.copytree(path, target, ignore=hidden, copy_function=shutil.copyfile)
            else:
                shutil.copyfile(path, target)
        return self.names[path]

    def adopt(self, table: MutableMapping[str, Any], origin: Path, is_top: bool) -> None:
        """Point the paths and models of one table, which came from the folder `origin`, at copies."""
        for key, value in list(table.items()):
            kind = key.rpartition(".")[2]
            texts = [item for item in listed(value) if isinstance(item, str) and 0 < len(item) < 250]
            paths = [origin / text.replace("\\", "/") for text in texts]
            if is_top and key == "libraries":
                table[key] = [path.resolve().as_posix() for path in paths]
            elif is_top or not texts:
                continue
            elif kind in _FILE_KEYS and all(path.exists() for path in paths):
                table[key] = self.file(paths[0]) if isinstance(value, str) else [*map(self.file, paths)]
            elif kind == "model" and texts[0].startswith(f"{LIBRARY.name}.") and self.copies_library:
                self.models.add(str(value))
                table[key] = PACKAGE + value.removeprefix(LIBRARY.name)
                table[f"{key.removesuffix('model')}source"] = PACKAGE


def _tables(node: Any) -> Iterator[MutableMapping[str, Any]]:
    if isinstance(node, MutableMapping):
        yield node
    if isinstance(node, MutableMapping | list):
        for child in node if isinstance(node, list) else node.values():
            yield from _tables(child)


def _copy_classes(models: Iterable[str], package: Path) -> None:
    """Copy these classes of the library, and those that they use, into a package that stands alone."""
    files = {
        (path.parent if path.name == "package.mo" else path.with_suffix("")).relative_to(LIBRARY).parts: path
        for path in LIBRARY.rglob("*.mo")
    }
    wanted, copied = [tuple(model.split(".")[1:]) for model in models], set()
    while wanted:
        name = wanted.pop()
        wanted += [name[:-1]] if name else []
        if name in copied or name not in files:
            continue
        copied.add(name)
        file = read(files[name])
        text, words = file.text, file.words
        wanted += [other for other in files if words.issuperset(_path_from(name, other))]
        target = package / files[name].relative_to(LIBRARY)
        target.parent.mkdir(parents=True, exist_ok=True)
        # Links in the documentation keep pointing at the whole library.
        target.write_text(re.sub(rf"(?<!modelica://)\b{LIBRARY.name}\b", PACKAGE, text), encoding="utf-8")
    for name in copied:
        if (order := LIBRARY.joinpath(*name, "package.order")).exists():
            members = order.read_text(encoding="utf-8").split()
            kept = [member for member in members if (*name, member) in copied or (*name, member) not in files]
            package.joinpath(*name, order.name).write_text(
                "".join(f"{line}\n" for line in kept), encoding="utf-8"
            )


def _path_from(user: tuple[str, ...], used: tuple[str, ...]) -> tuple[str, ...]:
    """The parts of `used` that a class in `user` has to spell out to reach it."""
    shared = next(
        (n for n, (a, b) in enumerate(zip(user, used, strict=False)) if a != b), min(len(user), len(used))
    )
    return used[shared:]
