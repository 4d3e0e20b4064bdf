"""The classes of some files, outlined only as they are asked for, with what they inherit."""

from collections.abc import Iterator, Mapping
from pathlib import PurePosixPath

from gridloop.modelica_text.elements import ClassText, Component
from gridloop.modelica_text.library import Library
from gridloop.modelica_text.outline import classes
from gridloop.modelica_text.source_file import SourceFile


class _ByName(Mapping[str, ClassText]):
    def __init__(self, files: Mapping[PurePosixPath, SourceFile]) -> None:
        self.files = {
            tuple(str(path).removesuffix(".mo").removesuffix("/package").split("/")): file
            for path, file in files.items()
        }
        self.loose = [file for path, file in files.items() if len(path.parts) == 1]
        self.outlined: dict[SourceFile, dict[str, ClassText]] = {}

    def _classes(self, file: SourceFile) -> dict[str, ClassText]:
        if file not in self.outlined:
            redeclared = {one for cls in classes(file) for one in cls.redeclared}
            self.outlined[file] = {cls.name: cls for cls in classes(file) if cls not in redeclared}
        return self.outlined[file]

    def __getitem__(self, name: str) -> ClassText:
        parts = tuple(name.split("."))
        named = (self.files.get(parts[:count]) for count in range(len(parts), 0, -1))
        for file in (next(filter(None, named), None), *self.loose):
            if file and (parts[-1] in file.words or name.endswith("'")) and name in self._classes(file):
                return self._classes(file)[name]
        raise KeyError(name)

    def __iter__(self) -> Iterator[str]:
        return (name for file in self.files.values() for name in self._classes(file))

    def __len__(self) -> int:
        return sum(1 for _ in self)


class ClassTree(Library):
    """`files` are by their path below a library folder. Redeclarations in modifiers are not followed."""

    def __init__(self, files: Mapping[PurePosixPath, SourceFile]) -> None:
        self.classes = _ByName(files)
        self._lineages: dict[ClassText | None, list[ClassText]] = {}
        self._components: dict[ClassText, dict[str, tuple[Component, ClassText]]] = {}

    def named(self, name: str) -> ClassText | None:
        """The class of a full name, which its package may inherit."""
        first, *rest = name.split(".")
        return self.classes.get(name) or self._member(self.classes.get(first), rest)

    def find(self, name: str, scope: ClassText) -> ClassText | None:
        """The class that `name` means inside `scope`; None for a built-in or unknown one."""
        if found := super().find(name, scope):
            return found
        first, *rest = name.split(".")
        found, enclosing = super().find(first, scope), scope.name
        while enclosing and not found:
            found, enclosing = (
                self._member(self.classes.get(enclosing), [first]),
                enclosing.rpartition(".")[0],
            )
        return self._member(found, rest)

    def _member(self, cls: ClassText | None, parts: list[str]) -> ClassText | None:
        for part in parts:
            members = (self.classes.get(f"{one.name}.{part}") for one in reversed(self.lineage(cls)))
            cls = next(filter(None, members), None)
        return cls

    def lineage(self, cls: ClassText | None) -> list[ClassText]:
        if cls not in self._lineages:
            self._lineages[cls] = [cls] if cls else []  # the search for its bases may come back to it
            self._lineages[cls] = super().lineage(cls)
        return self._lineages[cls]

    def components(self, cls: ClassText) -> dict[str, tuple[Component, ClassText]]:
        """Those of a class, inherited ones too, each with the class that declares it."""
        if cls not in self._components:
            self._components[cls] = {
                one.name: (one, owner) for owner in self.lineage(cls) for one in owner.components
            }
        return self._components[cls]

    def along(
        self, cls: ClassText | None, parts: tuple[str, ...]
    ) -> Iterator[tuple[Component, ClassText | None]]:
        """The declaration and the class of `a`, of `a.b` and so on inside `cls`, as far as they are known."""
        for part in parts:
            if cls is None or part not in self.components(cls):
                return
            component, owner = self.components(cls)[part]
            cls = self.find(component.type.replace(" ", ""), owner)
            yield component, cls
