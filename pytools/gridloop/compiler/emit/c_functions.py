"""Lists of blocks as C functions.

The C compiler's time grows faster than a function's length, so long ones are cut into parts. Equations that
repeat, as in an array of components, become one loop over a table of their slots.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from gridloop.compiler.emit import c_text
from gridloop.compiler.emit.c_expressions import Node, Translator, render
from gridloop.compiler.model.dae import Assignment, Dae, Slot

_FEWEST_TO_ROLL = 12
_PART_LENGTH = 80


@dataclass(frozen=True)
class Statement:
    """A line of C that reads and writes slots, such as the call that solves a loop."""

    text: str
    targets: Sequence[Slot]
    uses: Sequence[Slot]


Step = Assignment | Statement
_Leaves = list[Slot | float]


def _levels(steps: Sequence[Step]) -> list[list[Step]]:
    """Groups of steps that need only earlier groups."""
    level_of: dict[Slot, int] = {}
    levels: list[list[Step]] = []
    for step in steps:
        level = 1 + max((level_of.get(slot, -1) for slot in step.uses), default=-1)
        level_of.update(dict.fromkeys(step.targets if isinstance(step, Statement) else [step.target], level))
        if level == len(levels):
            levels.append([])
        levels[level].append(step)
    return levels


def _template(target: Slot, node: Node) -> tuple[str, _Leaves]:
    leaves: _Leaves = []

    def placeholder(leaf: Slot | float) -> str:
        leaves.append(leaf)
        return f"v[{{{len(leaves) - 1}}}]" if isinstance(leaf, Slot) else f"{{{len(leaves) - 1}}}"

    return "\n".join(render([(target, node)], placeholder)), leaves


def _is_huge(lines: Sequence[str]) -> bool:
    """Such as one sum of thousands of terms, which cannot be cut, and which optimises in quadratic time."""
    return sum(line.count("v[") for line in lines) > 2500


class FunctionWriter:
    """`index` gives a slot's place in `v`."""

    def __init__(self, dae: Dae, index: Callable[[Slot], int]) -> None:
        self.translator, self.index = Translator(dae), index

    def function(self, name: str, steps: Sequence[Step]) -> str:
        """The definition of `static void name(gl_instance *m, double *v)`, after those of its parts."""
        parts: list[list[str]] = [[]]
        for lines in self._passages(steps):
            if len(parts[-1]) >= _PART_LENGTH:
                parts.append([])
            parts[-1] += ["{", *(f"    {line}" for line in lines), "}"] if len(lines) > 1 else lines
        if len(parts) == 1 and not _is_huge(parts[0]):
            return _definition(name, parts[0])
        definitions = [
            f"{'GL_UNOPTIMISED' if _is_huge(lines) else 'GL_NOINLINE'} {_definition(f'{name}_{i}', lines)}"
            for i, lines in enumerate(parts)
        ]
        return "\n".join([*definitions, _definition(name, [f"{name}_{i}(m, v);" for i in range(len(parts))])])

    def _passages(self, steps: Sequence[Step]) -> Iterator[list[str]]:
        straight: list[tuple[Slot, Node]] = []

        def flushed() -> Iterator[list[str]]:
            for first in range(0, len(straight), _PART_LENGTH):
                yield render(straight[first : first + _PART_LENGTH], self._leaf)
            straight.clear()

        for level in _levels(steps):
            nodes = [(s.target, self.translator.node(s.value)) for s in level if isinstance(s, Assignment)]
            alike: dict[str, list[tuple[int, _Leaves]]] = {}
            for position, (target, node) in enumerate(nodes if len(nodes) >= _FEWEST_TO_ROLL else ()):
                template, leaves = _template(target, node)
                alike.setdefault(template, []).append((position, leaves))
            rolled = {template: rows for template, rows in alike.items() if len(rows) >= _FEWEST_TO_ROLL}
            taken = {position for rows in rolled.values() for position, _ in rows}
            straight += [one for position, one in enumerate(nodes) if position not in taken]
            statements = [[step.text] for step in level if isinstance(step, Statement)]
            if rolled or statements:
                yield from flushed()
                yield from statements
                yield from (
                    self._loop(template, [leaves for _, leaves in rows]) for template, rows in rolled.items()
                )
        yield from flushed()

    def _leaf(self, leaf: Slot | float) -> str:
        return f"v[{self.index(leaf)}]" if isinstance(leaf, Slot) else c_text.number(leaf)

    def _loop(self, template: str, rows: list[_Leaves]) -> list[str]:
        tables: dict[tuple[str, ...], str] = {}
        lines, fillers = [], []
        for column in zip(*rows, strict=True):
            slots = [self.index(leaf) for leaf in column if isinstance(leaf, Slot)]
            cells = tuple(map(str, slots)) or tuple(
                c_text.number(x) for x in column if not isinstance(x, Slot)
            )
            if len(set(cells)) == 1:
                fillers.append(cells[0])
            elif slots and len({after - before for before, after in pairwise(slots)}) == 1:
                fillers.append(f"{slots[0]} + {slots[1] - slots[0]} * i")
            else:
                if cells not in tables:
                    tables[cells] = f"c{len(tables)}"
                    lines += c_text.table(
                        f"{'int' if slots else 'double'} {tables[cells]}", cells
                    ).splitlines()
                fillers.append(f"{tables[cells]}[i]")
        body = (f"    {line}" for line in template.format(*fillers).splitlines())
        return [*lines, f"for (int i = 0; i < {len(rows)}; i++) {{", *body, "}"]


def _definition(name: str, lines: Sequence[str]) -> str:
    return (
        f"static void {name}(gl_instance *m, double *v) {{\n"
        + "".join(f"    {line}\n" for line in lines)
        + "}\n"
    )
