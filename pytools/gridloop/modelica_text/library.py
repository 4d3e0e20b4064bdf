"""The classes of a package on disk, and what the names in them mean."""

from collections.abc import Mapping
from pathlib import Path

from gridloop.modelica_text.elements import ClassText, Component
from gridloop.modelica_text.outline import classes
from gridloop.modelica_text.source_file import read


class Library:
    """The classes under a package's folder, by full name."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        found = [cls for path in sorted(folder.rglob("*.mo")) for cls in classes(read(path))]
        redeclared = {one for cls in found for one in cls.redeclared}
        self.classes: Mapping[str, ClassText] = {cls.name: cls for cls in found if cls not in redeclared}

    def find(self, name: str, scope: ClassText) -> ClassText | None:
        """The class that `name` means inside `scope`; None for a built-in, inherited or unknown one."""
        first, dot, rest = name.partition(".")
        enclosing = scope.name if first else ""
        while enclosing:
            imports = self.classes[enclosing].imports if enclosing in self.classes else []
            for one in imports:
                if one.alias == first:
                    return self.classes.get(one.name + dot + rest)
            for package in (enclosing, *(one.name for one in imports if one.alias == "*")):
                if f"{package}.{first}" in self.classes:
                    return self.classes.get(f"{package}.{name}")
            enclosing = enclosing.rpartition(".")[0]
        return self.classes.get(name.removeprefix("."))

    def lineage(self, cls: ClassText | None) -> list[ClassText]:
        """All that a class inherits from, each once, and then the class itself."""
        found, seen = [], set()
        waiting = [(cls, False)]
        while waiting:
            one, has_its_bases = waiting.pop()
            if one and has_its_bases:
                found.append(one)
            elif one and one not in seen:
                seen.add(one)
                waiting += [(one, True), *((self.find(base.name, one), False) for base in one.bases[::-1])]
        return found

    def is_real(self, component: Component, scope: ClassText) -> bool:
        lineage = self.lineage(self.find(component.type, scope))
        return "Real" in (component.type, *(base.name for cls in lineage for base in cls.bases))

    def unit(self, component: Component, scope: ClassText) -> str:
        """The component's own unit or else its type's; empty if it has none."""
        types = reversed(self.lineage(self.find(component.type, scope)))
        given = (component.modification, *(base.modification for cls in types for base in cls.bases))
        return next((one["unit"].string for one in given if "unit" in one), "")
