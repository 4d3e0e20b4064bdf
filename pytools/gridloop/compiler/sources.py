"""Finding the Modelica files and classes that a model needs."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePosixPath

from gridloop import locations
from gridloop.compiler.libraries import choose, classes_in, installed, library_path, suits, uses, version_of
from gridloop.compiler.request import Request
from gridloop.errors import InputError, did_you_mean
from gridloop.modelica_text.class_tree import ClassTree
from gridloop.modelica_text.elements import ClassText
from gridloop.modelica_text.outline import classes, within
from gridloop.modelica_text.source_file import SourceFile, read, shown
from gridloop.modelica_text.tokens import IDENTIFIER, walk
from gridloop.modelica_text.writer import identifier, is_name

__all__ = ["Sources", "gather", "library_path", "roots_for", "spelt_by", "used_classes"]

# The language calls these, and an operator's quoted name, without their being spelt.
_IMPLIED = frozenset({"constructor", "destructor", "equalityConstraint"})
_MOST_ROUNDS = 6  # of choosing versions, which libraries that use each other could keep up for ever


@dataclass(frozen=True)
class Sources:
    """The files that a model may refer to, by their path below a library folder, and the model's own text.

    `roots` are their top-level files and folders, of which `given` are those of the request's `source`.
    """

    files: dict[PurePosixPath, SourceFile]
    roots: tuple[Path, ...]
    model: ClassText
    given: tuple[Path, ...] = ()

    @cached_property
    def top_level(self) -> dict[str, Path]:
        """The file or folder of each top-level class."""
        found = {}
        for name, file in self.files.items():
            if name.parts[1:] == ("package.mo",):
                found[name.parts[0]] = file.path.parent
            elif len(name.parts) == 1:
                found |= {one.name: file.path for one in classes(file) if "." not in one.name}
        return found

    @cached_property
    def _folders(self) -> dict[str, Path]:
        return {name: root if root.is_dir() else root.parent for name, root in self.top_level.items()}

    def is_own(self, path: Path) -> bool:
        """Whether a file is the user's: of the `source`, or without one, of the model's library."""
        own = self.given or [root for root in self.roots if self.model.file.path.is_relative_to(root)]
        return any(map(path.is_relative_to, own))

    def uri(self, path: Path) -> str | None:
        """The `modelica://` name of a file, if it lies in the folder of a top-level class."""
        spellings = [
            (name, path.relative_to(spelling))
            for name, folder in self._folders.items()
            for spelling in (folder, folder.resolve())
            if path.is_relative_to(spelling)
        ]
        if not spellings:
            return None
        name, below = min(spellings, key=lambda spelling: len(spelling[1].parts))
        return f"modelica://{name}/{below.as_posix()}"

    def resolve(self, uri: str) -> Path | None:
        """The file of a `modelica://` name."""
        found = re.fullmatch(r"(?is)modelica://([^/.]+)([^/]*)/(.*)", uri)
        if not found or found[1] not in self._folders:
            return None
        folder = self._folders[found[1]]
        for package in found[2].split("."):
            folder = folder / package if (folder / package).is_dir() else folder
        return folder / found[3]

    def version_conflicts(self) -> list[str]:
        """A sentence for each library that is not installed in a version that suits its user."""
        return [
            f"{shown(root)} uses {name} {wanted}, but the nearest version that is installed is "
            f"{version_of(self.top_level[name])}, in {shown(self.top_level[name])}."
            for root in self.roots
            for name, wanted in uses(root).items()
            if name in self.top_level
            and root != locations.LIBRARY
            and not suits(self.top_level[name], wanted)
        ]

    def content(self) -> Iterator[str]:
        """All that a build depends on, wherever the files lie."""
        for name in sorted(self.files):
            yield str(name)
            yield self.files[name].text


def gather(request: Request) -> Sources:
    """The files that `request.model` may need, from the versions of the libraries that are asked for.

    Modelica reaches a class only by spelling its name, so a file whose name no needed file spells is not
    needed. That keeps unrelated edits, and unrelated mistakes, out of a build.
    """
    if not is_name(request.model):
        raise InputError(f'"{request.model}" is not the name of a Modelica class, such as MyLib.Plant.')
    own = _own(request)
    versions = _libraries(request, own)
    words = {*request.model.split("."), *re.findall(IDENTIFIER, str(dict(request.parameters)))}
    chosen = {name: paths[0] for name, paths in versions.items()}
    for _ in range(_MOST_ROUNDS):
        files, roots, unread = _needed(own, chosen, words)
        open_choices = [name for name, paths in versions.items() if paths[1:] and chosen[name] in roots]
        wanted = (
            {name: one for root in roots[::-1] for name, one in uses(root).items()} if open_choices else {}
        )
        better = chosen | {name: choose(versions[name], wanted.get(name, "")) for name in open_choices}
        if better == chosen:
            break
        chosen = better
    return Sources(files, tuple(roots), _find_class(request, files, unread), tuple(own.values()))


def roots_for(request: Request) -> list[Path]:
    """The top-level files and folders in which the class `request.model` may lie, be it a package."""
    own, name = _own(request), request.model.partition(".")[0]
    wanted = {library: one for path in own.values() for library, one in uses(path).items()}
    versions = _libraries(request, own).get(name)
    return [*own.values(), *([choose(versions, wanted.get(name, ""))] if versions else [])]


def _own(request: Request) -> dict[str, Path]:
    own: dict[str, Path] = {}
    for path in _source_roots(request.source) if request.source else []:
        name = _package_name(path) if path.is_dir() else identifier(path.stem.partition(" ")[0])
        while name in own:  # "Plant copy.mo" beside "Plant.mo"
            name += "_"
        own[name] = path
    return own


def spelt_by(words: set[str] | frozenset[str], name: str) -> bool:
    """Whether text that has these words can reach a class of this name."""
    return name in words or name in _IMPLIED or name.startswith("'")


def _needed(
    own: Mapping[str, Path], libraries: Mapping[str, Path], spelt: set[str]
) -> tuple[dict[PurePosixPath, SourceFile], list[Path], list[Path]]:
    """The files, their roots, and what was passed over. The user's `own` are needed whatever their names."""
    candidates = {
        PurePosixPath(name if path.is_dir() else f"{name}.mo"): path
        for name, path in {**own, **libraries}.items()
    }
    words = {*spelt, *own}
    files: dict[PurePosixPath, SourceFile] = {}
    roots = []
    while needed := [name for name in candidates if spelt_by(words, name.stem)]:
        for name in needed:
            path = candidates.pop(name)
            if len(name.parts) == 1:
                roots.append(path)
            if path.is_dir():
                candidates |= {name / child.name: child for child in classes_in(path)}
                name, path = name / "package.mo", path / "package.mo"
            files[name] = read(path)
            words |= files[name].words
    return files, roots, list(candidates.values())


def _libraries(request: Request, own: Mapping[str, Path]) -> dict[str, list[Path]]:
    """The versions of each library, from the first kind of place that has any.

    Last come the neighbours of the user's files, as far as `uses` names them.
    """
    for library in request.libraries:
        if not library.exists():
            raise InputError(f"{library}: there is no such library folder.")
    found = installed(library_path()) | installed([locations.LIBRARY])
    found |= installed(library.absolute() for library in request.libraries)
    for path in own.values():
        if missing := uses(path).keys() - found.keys():
            found |= {name: paths for name, paths in installed([path.parent]).items() if name in missing}
    defined = {one.name for path in own.values() if path.is_file() for one in classes(read(path))}
    return {name: paths for name, paths in found.items() if name not in own and name not in defined}


def _package_name(folder: Path) -> str:
    return next((found.name for found in classes(read(folder / "package.mo"))), folder.name).split(".")[0]


def _source_roots(source: Path) -> list[Path]:
    if not source.exists():
        siblings = [child.name for child in source.parent.iterdir()] if source.parent.is_dir() else []
        raise InputError(
            f"{source}: there is no such Modelica file or folder.{did_you_mean(source.name, siblings)}"
        )
    path = source.resolve()
    if path.is_dir() and not (path / "package.mo").is_file():
        return classes_in(path)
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
    if found := found or ClassTree(files).named(request.model):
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
