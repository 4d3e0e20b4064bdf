"""Finding the Modelica files and classes that a model needs."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from gridloop import locations
from gridloop.compiler.request import Request
from gridloop.errors import InputError, did_you_mean
from gridloop.modelica_text.elements import ClassText
from gridloop.modelica_text.outline import classes, within
from gridloop.modelica_text.source_file import SourceFile, read
from gridloop.modelica_text.tokens import IDENTIFIER, walk
from gridloop.modelica_text.writer import identifier, is_name


@dataclass(frozen=True)
class Sources:
    """The files that a model may refer to, by their path below a library folder, and the model's own text."""

    files: dict[PurePosixPath, SourceFile]
    roots: tuple[Path, ...]
    model: ClassText

    @property
    def top_level(self) -> dict[str, Path]:
        """The file or folder of each top-level class."""
        found = {}
        for name, file in self.files.items():
            if name.parts[1:] == ("package.mo",):
                found[name.parts[0]] = file.path.parent
            elif len(name.parts) == 1:
                found |= {one.name: file.path for one in classes(file) if "." not in one.name}
        return found

    def content(self) -> Iterator[str]:
        """All that a build depends on, wherever the files lie."""
        for name in sorted(self.files):
            yield str(name)
            yield self.files[name].text


def gather(request: Request) -> Sources:
    """The files that `request.model` may need.

    Modelica reaches a class only by spelling its name, so a file whose name no needed file spells is not
    needed. That keeps unrelated edits, and unrelated mistakes, out of a build.
    """
    if not is_name(request.model):
        raise InputError(f'"{request.model}" is not the name of a Modelica class, such as MyLib.Plant.')
    candidates = _top_level(request)
    words = {*request.model.split("."), *re.findall(IDENTIFIER, str(dict(request.parameters)))}
    files: dict[PurePosixPath, SourceFile] = {}
    roots = []
    while needed := [name for name, (_, always) in candidates.items() if always or name.stem in words]:
        for name in needed:
            path, _ = candidates.pop(name)
            if len(name.parts) == 1:
                roots.append(path)
            if path.is_dir():
                candidates |= {name / child.name: (child, False) for child in _classes_in(path)}
                name, path = name / "package.mo", path / "package.mo"
            files[name] = read(path)
            words |= files[name].words
    return Sources(
        files, tuple(roots), _find_class(request, files, [path for path, _ in candidates.values()])
    )


def library_path() -> list[Path]:
    """The folders searched after those given: MODELICAPATH, then where OMEdit installs libraries."""
    entries = filter(None, os.environ.get("MODELICAPATH", "").split(os.pathsep))
    installed = str(Path(os.environ.get("APPDATA") or "~", ".openmodelica", "libraries"))
    folders = (Path(os.path.expanduser(entry)).absolute() for entry in (*entries, installed))  # noqa: PTH111
    return [folder for folder in folders if os.path.isdir(folder)]  # noqa: PTH112


def _classes_in(folder: Path) -> list[Path]:
    return sorted(
        child
        for child in folder.iterdir()
        if (child.suffix == ".mo" and child.name != "package.mo" and child.is_file())
        or (child / "package.mo").is_file()
    )


def _top_level(request: Request) -> dict[PurePosixPath, tuple[Path, bool]]:
    """Each top-level file or package folder, and whether it is needed whatever its name. The first wins."""
    found = [(path, True) for path in _source_roots(request.source)] if request.source else []
    for library in request.libraries:
        if not library.exists():
            raise InputError(f"{library}: there is no such library folder.")
        found += [(path, False) for path in _library_roots(library.absolute())]
    found.append((locations.LIBRARY, False))
    for folder in library_path():
        found += [(path, False) for path in _library_roots(folder)]
    by_class: dict[str, tuple[PurePosixPath, tuple[Path, bool]]] = {}
    for path, always in found:
        # An installed library's folder has its version after a space: "Modelica 4.0.0".
        name = path.name.removesuffix(".mo").partition(" ")[0]
        name = _package_name(path) if always and path.is_dir() else identifier(name)
        by_class.setdefault(name, (PurePosixPath(name if path.is_dir() else f"{name}.mo"), (path, always)))
    return dict(by_class.values())


def _package_name(folder: Path) -> str:
    return next((found.name for found in classes(read(folder / "package.mo"))), folder.name).split(".")[0]


def _library_roots(path: Path) -> list[Path]:
    if path.is_file() or (path / "package.mo").is_file():
        return [path]
    return _classes_in(path)[::-1] if path.is_dir() else []  # the newest version first


def _source_roots(source: Path) -> list[Path]:
    if not source.exists():
        siblings = [child.name for child in source.parent.iterdir()] if source.parent.is_dir() else []
        raise InputError(
            f"{source}: there is no such Modelica file or folder.{did_you_mean(source.name, siblings)}"
        )
    path = source.resolve()
    if path.is_dir() and not (path / "package.mo").is_file():
        return _classes_in(path)
    path = path.parent if path.name == "package.mo" else path
    while (path.parent / "package.mo").is_file() and within(
        read(path / "package.mo" if path.is_dir() else path)
    ):
        path = path.parent
    return [path]


def used_classes(sources: Sources) -> Iterator[ClassText]:
    """The model, and the classes whose names it spells, directly or not. A package is only its own name."""
    waiting: dict[str, list[ClassText]] = {}
    for file in sources.files.values():
        for one in classes(file):
            waiting.setdefault(one.name.rpartition(".")[2], []).append(one)
    found = [sources.model, *(one for name in sources.model.name.split(".") for one in waiting.pop(name, ()))]
    for one in found:
        yield one
        if one.kind != "package" or one.short:
            found += [other for token in walk(one.tokens) for other in waiting.pop(token.text, ())]


def _find_class(request: Request, files: dict[PurePosixPath, SourceFile], unread: list[Path]) -> ClassText:
    # Every run comes here, so the file that is named after the class is outlined first, and mostly alone.
    name = request.model.rpartition(".")[2]
    spelling = [file for file in reversed(files.values()) if name in file.words]
    spelling.sort(key=lambda file: file.path.stem != name)
    found = next((one for file in spelling for one in classes(file)[::-1] if one.name == request.model), None)
    if found:
        if found.partial or found.kind not in ("model", "block", "class"):
            names = [one.name for file in files.values() for one in classes(file)]
            inside = [name for name in names if name.startswith(f"{found.name}.")]
            raise InputError(
                f"{found.place}: {found.name} is a {'partial ' * found.partial}{found.kind}; only a complete "
                f"model or block can be simulated.{f' It holds {inside[0]}, for one.' if inside else ''}"
            )
        return found
    nearby = [read(path) for path in unread if path.is_file() and len(unread) < 500]
    names = [one.name for file in (*files.values(), *nearby) for one in classes(file)]
    same_end = [name for name in names if name.endswith(f".{request.model}")]
    hint = f' Did you mean "{same_end[0]}"?' if same_end else did_you_mean(request.model, names)
    if request.source:
        raise InputError(f'{request.source}: there is no class "{request.model}" in it.{hint}')
    raise InputError(
        f'there is no class "{request.model}" in the libraries.'
        + (hint or " For a model of your own, give its file with --source, or a study's `source`.")
    )
