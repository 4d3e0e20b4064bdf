"""Write docs/model-reference.md from the library's .mo files: `python docs/generators/model_reference.py`."""

from pathlib import Path

from gridloop.modelica_text.elements import ClassText, Component
from gridloop.modelica_text.library import Library

ROOT = Path(__file__).resolve().parents[2]
PAGE = ROOT / "docs" / "model-reference.md"
_LEFT_OUT = ("GridLoop.UsersGuide", "GridLoop.Icons", "GridLoop.Units", "GridLoop.Interfaces")
_OPENING = """# Model reference

Generated from the `.mo` files by `python docs/generators/model_reference.py`. Names follow `GridLoop.`.
Each class's equations and source are in its documentation, which OMEdit shows and its FMU carries.
The default of an input is the value that it takes where a study leaves it unconnected.
"""


def _role(library: Library, component: Component, scope: ClassText) -> str:
    kind = library.find(component.type, scope)
    if "parameter" in component.prefixes:
        return "" if "final" in component.prefixes else "parameter"
    for direction in ("input", "output"):
        if direction in component.prefixes or component.type.endswith(direction.title()):
            return direction
    return "connector" if kind and kind.kind == "connector" else ""


def _rows(library: Library, cls: ClassText) -> list[str]:
    rows = []
    for owner in library.lineage(cls):
        for component in owner.components:
            role = _role(library, component, owner)
            if role and component.public:
                start = component.modification["start"].text if role == "input" else ""
                inherited = "".join(base.modification[component.name].text for base in cls.bases)
                default = inherited or component.modification.text or start
                cells = (f"`{component.name}`", role, library.unit(component, owner))
                cells += (default and f"`{default}`", component.description)
                rows.append("| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |")
    return rows


def reference(library: Library) -> str:
    """The page: a section for each package, and in it a table for each class."""
    shown = [cls for cls in library.classes.values() if not cls.name.startswith(_LEFT_OUT)]
    lines = [_OPENING]
    for package in sorted((cls for cls in shown if cls.kind == "package"), key=lambda cls: cls.name):
        members = [
            cls
            for cls in shown
            if cls.name.rpartition(".")[0] == package.name and cls.kind != "package" and not cls.partial
        ]
        if members:
            lines += [f"## {package.name.partition('.')[2]}\n", f"{package.description}.\n"]
        for cls in sorted(members, key=lambda cls: cls.name):
            study = cls.annotation["__GridLoop"]["study"].string
            lines.append(f"### {cls.name.partition('.')[2]}\n")
            lines.append(f"{cls.description}." + (f" Mirrors the study `{study}`.\n" if study else "\n"))
            if rows := _rows(library, cls):
                lines += [
                    "| Name | Role | Unit | Default | Description |",
                    "|---|---|---|---|---|",
                    *rows,
                    "",
                ]
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(reference(Library(ROOT / "modelica" / "GridLoop")), encoding="utf-8", newline="\n")
